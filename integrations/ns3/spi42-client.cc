// For a build without CMake: the part of the module that does not need ns-3, as one translation unit.
#include "model/spi42-client.cc"
#include "model/spi42-server.cc"
