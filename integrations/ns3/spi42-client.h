// For a build with this folder on the include path: the client of `spi42 serve`, which does not need ns-3.
#include "model/spi42-client.h"
