build_lib_example(
  NAME spi42-example
  SOURCE_FILES spi42-example.cc
  LIBRARIES_TO_LINK ${libspi42} ${libapplications} ${libflow-monitor} ${libinternet}
)

build_lib_example(
  NAME spi42-compare
  SOURCE_FILES spi42-compare.cc
  LIBRARIES_TO_LINK
    ${libspi42}
    ${libapplications}
    ${libbridge}
    ${libflow-monitor}
    ${libinternet}
    ${libpoint-to-point}
    ${libtraffic-control}
)

build_lib_example(
  NAME spi42-benchmark
  SOURCE_FILES spi42-benchmark.cc
  LIBRARIES_TO_LINK ${libspi42} ${libpoint-to-point}
)
