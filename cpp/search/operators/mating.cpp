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
    : variation_(settings),
      user_variation_(settings.if_set<UserVariation>("own_variation")),
      first_sample_size_(settings.count_or("first_sample", settings.count("population"))),
      children_(settings.count_or("children", settings.count("population"))),
      are_distinct_(settings.count_or("distinct", 0) == 1) {}

void Mating::generation(Matrix& genes, const Population& members, const IsBetter& is_better,
                        const SearchContext& context) {
  if (!are_distinct_) {
    breed(genes, children_, members, is_better, context);
    return;
  }
  constexpr size_t kMaxTries = 100;  // A small discrete space may have no new point left.
  SeenGenes seen(context.box.size());
  for (size_t i = 0; i < members.size(); ++i) seen.add_if_new(members.genes(i));
  genes.resize(0, context.box.size());
  Matrix candidates;
  for (size_t tries = 0; tries < kMaxTries && genes.rows() < children_; ++tries) {
    breed(candidates, children_ - genes.rows(), members, is_better, context);
    for (size_t i = 0; i < candidates.rows(); ++i) {
      if (seen.add_if_new(candidates[i]))
        std::copy_n(candidates[i], candidates.cols(), genes.add_row());
    }
  }
}

void Mating::breed(Matrix& genes, size_t count, const Population& members,
                   const IsBetter& is_better, const SearchContext& context) {
  const auto tournament = [&]() -> size_t {
    if (members.size() == 1) return 0;
    const auto [a, b] = context.random.distinct<2>(members.size());
    return is_better(b, a) ? b : a;
  };
  if (!user_variation_) {
    variation_.generation(genes, count, [&] { return members.genes(tournament()); }, context);
    return;
  }
  Indices parents((count + user_variation_->children - 1) / user_variation_->children *
                  user_variation_->parents);
  std::generate(parents.begin(), parents.end(), tournament);
  genes = user_variation_->apply(Matrix(members.all_genes(), parents).view());
  genes.resize(count, genes.cols());
}

}  // namespace frontwise
