// Runs the test suite against an installed ns-3, which has no test runner of its own.
#include "ns3/test.h"

int main(int argc, char** argv) { return ns3::TestRunner::Run(argc, argv); }
