// The options by which `chpl` finds the system's libraries. Build scripts set them, and they change nothing here.

enum BlasImpl { blas, mkl, off }
enum LapackImpl { lapack, mkl, off }

config param blasImpl = BlasImpl.blas;
config param blasHeader = "";
config param isBLAS_MKL = false;
config param lapackImpl = LapackImpl.lapack;
config param lapackHeader = "";
