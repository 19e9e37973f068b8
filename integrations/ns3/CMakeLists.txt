# In an ns-3 tree this folder is contrib/spi42, and ns-3 defines build_lib. Elsewhere it is a project of its own.
if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.18)
  project(spi42 CXX)
  include(cmake/standalone.cmake)
endif()

build_lib(
  LIBNAME spi42
  SOURCE_FILES
    helper/spi42-helper.cc
    model/spi42-client.cc
    model/spi42-direction.cc
    model/spi42-framing.cc
    model/spi42-net-device.cc
    model/spi42-server.cc
  HEADER_FILES
    helper/spi42-helper.h
    model/spi42-client.h
    model/spi42-direction.h
    model/spi42-framing.h
    model/spi42-net-device.h
    model/spi42-server.h
  LIBRARIES_TO_LINK ${libnetwork}
  TEST_SOURCES test/spi42-test-suite.cc
)
