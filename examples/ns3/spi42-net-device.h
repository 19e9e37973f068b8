// The module is in integrations/ns3. This keeps builds working that name its files in this folder.
#include "../../integrations/ns3/spi42-net-device.h"
