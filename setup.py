"""Maps the top-level folders under one import name."""

from setuptools import find_packages, setup

FOLDERS = ["core", "cpu_ref", "gpu", "cpu", "service", "theory", "studies"]
ROOTS = {"gucsat": "gucsat"} | {f"gucsat.{folder}": folder for folder in FOLDERS}

setup(
    package_dir=ROOTS,
    packages=[*ROOTS, *(f"{name}.{sub}" for name, folder in ROOTS.items() for sub in find_packages(folder))],
)
