from ._regression import Correction as Correction
