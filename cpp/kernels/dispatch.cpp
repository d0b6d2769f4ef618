#include <cstdlib>
#include <stdexcept>
#include <string>
#include <xsimd/config/xsimd_cpuid.hpp>

#include "kernels/kernels.hpp"

namespace frontwise {

namespace baseline {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> available;
#ifdef FRONTWISE_X86
  // It also checks that the operating system saves the wide registers. __builtin_cpu_supports
  // would always say no with the compiler that we use on Windows.
  const auto processor = xsimd::available_architectures();
  const bool has_avx2 = processor.fma3_avx2 != 0;
  const bool has_avx512 = (processor.avx512f & processor.avx512cd & processor.avx512dq) != 0;
  if (has_avx2 && has_avx512) available.push_back(&avx512::kKernels);
  if (has_avx2) available.push_back(&avx2::kKernels);
#endif
  available.push_back(&baseline::kKernels);
  return available;
}

const Kernels& chosen_kernels() {
  const std::vector<const Kernels*> available = available_kernels();
  // NOLINTNEXTLINE(concurrency-mt-unsafe): callers hold the GIL, as does a write to os.environ.
  const char* wanted = std::getenv("FRONTWISE_SIMD");
  if (wanted == nullptr || *wanted == '\0') return *available.front();
  std::string names;
  for (const Kernels* kernels : available) {
    if (kernels->name == wanted) return *kernels;
    names += (names.empty() ? "" : ", ") + std::string(kernels->name);
  }
  throw std::invalid_argument("FRONTWISE_SIMD is '" + std::string(wanted) +
                              "'; this processor offers " + names +
                              ". Name one of them, or unset the variable.");
}

}  // namespace frontwise
