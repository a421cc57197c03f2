// Bytes in a vector register. It decides the layout of a Block, so `make install` replaces this file
// by the library's own value, and a program may then be compiled for any CPU.
#pragma once

#if defined(__AVX512F__)
#define ENSFLOW_VECTOR_BYTES 64
#elif defined(__AVX__)
#define ENSFLOW_VECTOR_BYTES 32
#else
#define ENSFLOW_VECTOR_BYTES 16
#endif
