"""ECFP4, the baseline that the examples on molecules share."""

import numpy as np
from rdkit import Chem
from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator

_GENERATOR = GetMorganGenerator(radius=2, fpSize=2048)


def ecfp4(molecule: Chem.Mol) -> np.ndarray:
    """Give Morgan counts of radius 2, folded to 2,048 columns."""
    return _GENERATOR.GetCountFingerprintAsNumPy(molecule)
