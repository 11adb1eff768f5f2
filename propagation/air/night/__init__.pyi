from ._single_column import TOP as TOP
from ._single_column import SingleColumn as SingleColumn
from ._single_column import stretched_faces as stretched_faces
