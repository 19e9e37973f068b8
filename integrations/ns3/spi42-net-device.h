// For a build with this folder on the include path: the device and its helper.
#include "helper/spi42-helper.h"
#include "model/spi42-framing.h"
#include "model/spi42-net-device.h"
