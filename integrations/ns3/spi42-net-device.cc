// For a build without CMake: the part of the module that needs ns-3, as one translation unit.
#include "helper/spi42-helper.cc"
#include "model/spi42-direction.cc"
#include "model/spi42-framing.cc"
#include "model/spi42-net-device.cc"
