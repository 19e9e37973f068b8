// Clocks the example RTL's self-test from C++, which is faster than a clock made of Verilog delays.
#include "Vself_test.h"
#include <cstdio>
#include <ctime>

int main(int argc, char **argv) {
  VerilatedContext context;
  context.commandArgs(argc, argv);
  Vself_test test{&context};
  const std::clock_t started = std::clock();
  while (!context.gotFinish()) {
    test.clk = !test.clk;
    test.eval();
  }
  std::printf("CPU seconds: %f\n", double(std::clock() - started) / CLOCKS_PER_SEC);
}
