"""Certificates and the kernel that checks them. Nothing here imports a solver."""
