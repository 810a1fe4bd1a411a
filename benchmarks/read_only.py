"""Read an instance and any polynomial files, and do nothing else."""

import gc
import sys

from imp_cli.algebra.orders import GRLEX
from imp_cli.api.session import Session
from imp_cli.formats.files.source import read_source
from imp_cli.limits import Limits

if __name__ == "__main__":
    # As the command does.
    gc.disable()
    instance, *polynomials = (read_source(path, Limits()) for path in sys.argv[1:])
    session = Session(instance, GRLEX, Limits())
    for source in polynomials:
        session.polynomials(source)
