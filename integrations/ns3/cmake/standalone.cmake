# Stands in for ns-3's build_lib and build_lib_example, to build the module against an installed ns-3.
# A project that adds this folder with add_subdirectory gets the target spi42, without the examples and tests.
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall)

foreach(module core network applications bridge flow-monitor internet point-to-point traffic-control)
  find_library(lib${module} ns3-${module} REQUIRED)
endforeach()
find_path(ns3_headers ns3/core-module.h REQUIRED)

function(build_lib)
  cmake_parse_arguments(ARG "" LIBNAME "SOURCE_FILES;HEADER_FILES;LIBRARIES_TO_LINK;TEST_SOURCES" ${ARGN})
  set(headers ${CMAKE_CURRENT_BINARY_DIR}/include)
  foreach(path ${ARG_HEADER_FILES} ${ARG_LIBNAME}-module.h)
    get_filename_component(name ${path} NAME)
    file(CONFIGURE OUTPUT ${headers}/ns3/${name} CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${path}\"\n")
  endforeach()

  add_library(${ARG_LIBNAME} SHARED ${ARG_SOURCE_FILES})
  set_target_properties(${ARG_LIBNAME} PROPERTIES UNITY_BUILD ON)
  target_compile_features(${ARG_LIBNAME} PUBLIC cxx_std_17)
  target_include_directories(${ARG_LIBNAME} PUBLIC ${headers} ${ns3_headers})
  target_link_libraries(${ARG_LIBNAME} PUBLIC ${ARG_LIBRARIES_TO_LINK} ${libcore})

  if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    set(libspi42 ${ARG_LIBNAME})
    add_subdirectory(examples)
    add_executable(test-runner test/runner.cc ${ARG_TEST_SOURCES})
    target_link_libraries(test-runner ${ARG_LIBNAME})
  endif()
endfunction()

function(build_lib_example)
  cmake_parse_arguments(ARG "" NAME "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  add_executable(${ARG_NAME} ${ARG_SOURCE_FILES})
  target_link_libraries(${ARG_NAME} ${ARG_LIBRARIES_TO_LINK})
endfunction()
