These figures were measured on 2 cores (AMD EPYC with AVX2), under Linux, Python 3.11.7 and Numba 0.68.1.
