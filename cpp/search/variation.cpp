#include "search/variation.hpp"

namespace frontwise {

void simulated_binary_crossover(double* first, double* second, const Box& box, double index,
                                Random& random) {
  const double power = index + 1.0;
  for (size_t j = 0; j < box.size(); ++j) {
    if (random.chance(0.5)) continue;
    const double low = std::min(first[j], second[j]);
    const double high = std::max(first[j], second[j]);
    const double gap = high - low;
    if (gap <= 1e-14 * (box.upper[j] - box.lower[j])) continue;

    const double u = random.uniform();
    // How far a child moves out, from a distribution that is cut off where `room` ends.
    const auto spread = [&](double room) {
      const double share = u * (2.0 - std::pow(1.0 + 2.0 * room / gap, -power));
      return std::pow(share <= 1.0 ? share : 1.0 / (2.0 - share), 1.0 / power);
    };
    const double middle = low + gap / 2;
    first[j] = box.clip(j, middle - spread(low - box.lower[j]) * gap / 2);
    second[j] = box.clip(j, middle + spread(box.upper[j] - high) * gap / 2);
    if (random.chance(0.5)) std::swap(first[j], second[j]);
  }
}

void polynomial_mutation(double* genes, const Box& box, double probability, double index,
                         Random& random) {
  const double power = index + 1.0;
  for (size_t j = 0; j < box.size(); ++j) {
    if (!random.chance(probability)) continue;
    const double range = box.upper[j] - box.lower[j];
    const double u = random.uniform();
    const bool downwards = u < 0.5;
    const double room = (downwards ? genes[j] - box.lower[j] : box.upper[j] - genes[j]) / range;
    const double share = 2.0 * (downwards ? u : 1.0 - u);
    const double step =
        1.0 - std::pow(share + (1.0 - share) * std::pow(1.0 - room, power), 1.0 / power);
    genes[j] = box.clip(j, genes[j] + (downwards ? -step : step) * range);
  }
}

void binomial_crossover(double* genes, const Mutant& mutant, const Box& box, double rate,
                        Random& random) {
  const size_t forced = random.below(box.size());
  for (size_t j = 0; j < box.size(); ++j) {
    if (!random.chance(rate) && j != forced) continue;
    genes[j] = box.clip(j, mutant.base[j] + mutant.weight * (mutant.plus[j] - mutant.minus[j]));
  }
}

}  // namespace frontwise
