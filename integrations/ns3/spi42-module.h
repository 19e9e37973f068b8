// With the folder above this one on the include path, "ns3/spi42-module.h" works as it does inside an ns-3 tree.
#include "spi42-net-device.h"
