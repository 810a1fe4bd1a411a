"""Readers and writers. Each folder builds on those before it:

files, documents, polynomials, instances, certificates.
"""
