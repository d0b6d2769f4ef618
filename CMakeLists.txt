cmake_minimum_required(VERSION 3.21...4.0)

function(find_python_package name result)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.util as u; print(u.find_spec('${name}').submodule_search_locations[0])"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  file(TO_CMAKE_PATH "${folder}" folder)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

# The kernels need GCC's extensions, which MSVC lacks, and GCC misaligns AVX values on Windows's
# stack. So there the compiler is the Clang inside the ziglang package, a build requirement.
if(CMAKE_HOST_WIN32 AND NOT DEFINED CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  find_python_package(ziglang zig_directory)
  set(CMAKE_CXX_COMPILER "${zig_directory}/zig.exe" c++)
  set(CMAKE_CXX_FLAGS_INIT "-mcpu=baseline")  # By default, it compiles for the processor at hand.
endif()

project(frontwise LANGUAGES CXX)
if(MSVC)
  message(FATAL_ERROR "frontwise does not build with MSVC. Unset CXX, and it will use Clang.")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Link-time optimisation could move wide instructions into code that every processor runs.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# xsimd: an installed copy, else the headers inside the pythran package, a build requirement.
find_package(xsimd 14 CONFIG QUIET)
if(NOT xsimd_FOUND)
  find_python_package(pythran pythran_directory)
  if(NOT EXISTS "${pythran_directory}/xsimd/xsimd.hpp")
    message(FATAL_ERROR "xsimd's headers are missing. Install xsimd 14, or: pip install pythran")
  endif()
  # Copied, as each of pip's build environments has a new path, which would defeat ccache.
  file(COPY "${pythran_directory}/xsimd" DESTINATION include)
  add_library(xsimd INTERFACE IMPORTED)
  target_include_directories(xsimd INTERFACE "${PROJECT_BINARY_DIR}/include")
endif()

include_directories(cpp)
# Fused operations are spelt out in the source, so that no result depends on the optimiser.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow)

option(FRONTWISE_SANITIZE "Build with AddressSanitizer and UBSan, for .ci/sanitize" OFF)
if(FRONTWISE_SANITIZE)
  # float-cast-overflow is not part of GCC's "undefined". The assertions check indices within a
  # vector's capacity, which AddressSanitizer cannot see.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cpp/(bindings/[^/]*|kernels/kernels\\.cpp)$")
# These do not see Python's headers, so their objects are the same for every version of it.
add_library(native OBJECT ${sources})
target_link_libraries(native PRIVATE Threads::Threads xsimd)
pybind11_add_module(_core MODULE $<TARGET_OBJECTS:native>)
target_link_libraries(_core PRIVATE Threads::Threads)

# Most of the compile time goes into headers, so the files of a folder are compiled as one.
option(FRONTWISE_UNITY "Off lets a static analyser see each file" ON)
foreach(source ${sources})
  file(RELATIVE_PATH name "${PROJECT_SOURCE_DIR}/cpp" "${source}")
  cmake_path(GET name PARENT_PATH folder)
  string(MAKE_C_IDENTIFIER "${folder}" group)
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
endforeach()
set_target_properties(native PROPERTIES UNITY_BUILD ${FRONTWISE_UNITY} UNITY_BUILD_MODE GROUP)

# Of an inline function that several objects define, such as a member of std::vector, the linker
# keeps the first copy. So the fully optimised code for all processors comes first, and then these.
function(link_after_core name)
  target_link_libraries(_core PRIVATE $<TARGET_OBJECTS:${name}>)
  add_dependencies(_core ${name})
endfunction()

# The bindings only pass data on, and would take twice as long to optimise fully.
add_library(bindings OBJECT ${bindings})
set_target_properties(bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(bindings PRIVATE -O1)
target_link_libraries(bindings PRIVATE pybind11::module)
link_after_core(bindings)

# Last come the kernels, from the oldest instruction set upwards.
function(add_kernels name)
  add_library(kernels_${name} OBJECT cpp/kernels/kernels.cpp)
  target_compile_definitions(kernels_${name} PRIVATE FRONTWISE_ISA=${name}
                                                     FRONTWISE_ISA_NAME="${name}")
  target_compile_options(kernels_${name} PRIVATE ${ARGN})
  target_link_libraries(kernels_${name} PRIVATE xsimd)
  link_after_core(kernels_${name})
endfunction()

add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx2 -mfma -mavx512f -mavx512cd -mavx512dq)
  target_compile_definitions(native PRIVATE FRONTWISE_X86)
  # It is the same source, so a static analyser need see only one of the builds.
  set_target_properties(kernels_baseline kernels_avx512 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  # GCC 12 warns about its own AVX-512 header. The same source is checked for the other two sets.
  target_compile_options(kernels_avx512
                         PRIVATE "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized;-Wno-maybe-uninitialized>")
endif()

install(TARGETS _core DESTINATION frontwise)
