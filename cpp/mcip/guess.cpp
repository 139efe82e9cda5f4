#include "mcip/guess.hpp"

namespace nfold::mcip {
namespace {

constexpr std::size_t kRowsPerRareOne = 8;  // more new sizes than that are those of another grid

std::vector<double> sizes_of(const Formulation& formulation) {
  const Rows& rows = formulation.rows();
  assert(!rows.layer);
  std::vector<double> sizes;
  for (const Int key : formulation.keys()) sizes.push_back(1.0 * key * rows.step / rows.bound);
  return sizes;
}

// Lowers the prices of these rows until no configuration with one of them is worth over a machine.
void lower_to_fit(const Formulation& formulation, const std::vector<std::size_t>& rows,
                  std::vector<double>& prices) {
  if (rows.empty()) return;
  const Point& keys = formulation.keys();
  const Int capacity = formulation.rows().bound / formulation.rows().step;
  std::vector<double> best(capacity + 1);
  for (std::size_t k = 0; k < keys.size(); ++k) {
    for (Int room = keys[k]; room <= capacity; ++room)
      best[room] = std::max(best[room], best[room - keys[k]] + prices[k]);
  }
  const double machine = 1.0 / static_cast<double>(formulation.rows().weight());
  for (const std::size_t k : rows)
    prices[k] = std::max(0.0, std::min(prices[k], machine - best[capacity - keys[k]]));
}

}  // namespace

Guess::Guess(const Formulation& solved, const std::vector<double>& prices,
             std::vector<Point> configurations)
    : sizes_(sizes_of(solved)),
      markup_(solved.area_prices()),
      configurations_(std::move(configurations)) {
  markup_.resize(sizes_.size());
  for (std::size_t k = 0; k < markup_.size(); ++k) markup_[k] = prices.at(k) / markup_[k];
}

std::vector<double> Guess::prices_for(const Formulation& formulation) const {
  std::vector<double> prices = formulation.area_prices();
  if (sizes_.empty()) return prices;
  std::vector<std::size_t> new_rows;
  for (std::size_t row = 0; const double size : sizes_of(formulation)) {
    const std::size_t k = ranges::upper_bound(sizes_, size) - sizes_.begin();
    const std::size_t below = k - (k > 0), above = k - (k == sizes_.size());
    const double share = below < above ? (size - sizes_[below]) / (sizes_[k] - sizes_[below]) : 0;
    if (sizes_[below] != size) new_rows.push_back(row);
    prices[row++] *= markup_[below] + share * (markup_[above] - markup_[below]);
  }
  // Sizes that a sample lacks are rare, so a low price loses little. A high one loses on every
  // machine.
  if (kRowsPerRareOne * new_rows.size() <= sizes_.size())
    lower_to_fit(formulation, new_rows, prices);
  return prices;
}

// Each slot shrinks to a size that still occurs, so a configuration still fits.
std::vector<Point> Guess::configurations_for(const Formulation& formulation) const {
  const std::vector<double> sizes = sizes_of(formulation);
  std::vector<Point> found;
  for (const Point& old : configurations_) {
    Point& point = found.emplace_back(sizes.size() + 1);
    point.back() = 1;
    for (std::size_t k = 0; k < sizes_.size(); ++k) {
      if (!old[k]) continue;
      const auto fitting = ranges::lower_bound(sizes, sizes_[k] * (1 + 1e-9)) - sizes.begin();
      if (fitting > 0) point[fitting - 1] += old[k];
    }
  }
  return found;
}

}  // namespace nfold::mcip
