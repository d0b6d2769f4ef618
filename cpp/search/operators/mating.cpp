#include "search/operators/mating.hpp"

#include <string_view>
#include <unordered_set>

namespace frontwise {
namespace {

// By hash alone: a collision would only cost one more try.
class SeenGenes {
 public:
  explicit SeenGenes(size_t genes) : row_(genes) {}

  bool add_if_new(const double* genes) {
    // Adding zero makes -0 and 0 the same bytes.
    std::transform(genes, genes + row_.size(), row_.begin(), [](double x) { return x + 0.0; });
    const std::string_view bytes(reinterpret_cast<const char*>(row_.data()),
                                 row_.size() * sizeof(double));
    return hashes_.insert(std::hash<std::string_view>()(bytes)).second;
  }

 private:
  std::vector<double> row_;
  std::unordered_set<size_t> hashes_;
};

}  // namespace

Mating::Mating(const Settings& settings)
    : breeding_(settings),
      own_(settings.if_set<UserVariation>("own_variation")),
      first_sample_size_(settings.count_or("first_sample", settings.count("population"))),
      children_(settings.count_or("children", settings.count("population"))),
      are_distinct_(settings.count_or("distinct", 0) == 1) {}

void Mating::generation(Matrix& genes, const Population& members, const IsAhead& is_ahead,
                        const SearchContext& context) {
  if (!are_distinct_) {
    breed(genes, children_, members, is_ahead, context);
    return;
  }
  constexpr size_t kMaxTries = 100;
  SeenGenes seen(context.box.size());
  for (size_t i = 0; i < members.size(); ++i) seen.add_if_new(members.genes(i));
  genes.resize(0, context.box.size());
  Matrix offers;
  for (size_t tries = 0; tries < kMaxTries && genes.rows() < children_; ++tries) {
    breed(offers, children_ - genes.rows(), members, is_ahead, context);
    for (size_t i = 0; i < offers.rows(); ++i) {
      if (seen.add_if_new(offers[i])) std::copy_n(offers[i], offers.cols(), genes.add_row());
    }
  }
}

void Mating::breed(Matrix& genes, size_t count, const Population& members, const IsAhead& is_ahead,
                   const SearchContext& context) {
  const auto tournament = [&]() -> size_t {
    if (members.size() == 1) return 0;
    const auto [a, b] = context.random.distinct<2>(members.size());
    return is_ahead(b, a) ? b : a;
  };
  if (!own_) {
    breeding_.generation(genes, count, [&] { return members.genes(tournament()); }, context);
    return;
  }
  Indices parents((count + own_->children - 1) / own_->children * own_->parents);
  std::generate(parents.begin(), parents.end(), tournament);
  genes = own_->apply(Matrix(members.all_genes(), parents).view());
  genes.resize(count, genes.cols());
}

}  // namespace frontwise
