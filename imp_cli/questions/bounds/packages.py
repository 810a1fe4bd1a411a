"""The optional packages behind bounds."""

from importlib import import_module


def is_installed(package: str) -> bool:
    """This loads it."""
    try:
        import_module(package)
    except ImportError:
        return False
    return True


def advice_on(package: str) -> str:
    return f"needs the package {package}. Install imp's extra [sos], or run: pip install {package}"
