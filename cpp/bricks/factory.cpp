#include "bricks/factory.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bricks/diagram.hpp"
#include "bricks/graver_domain.hpp"
#include "bricks/knapsack.hpp"
#include "bricks/listed.hpp"
#include "bricks/path.hpp"

namespace nfold {
namespace {

// Each limit below trades the time to build one kind of domain, and to ask it, against the next.
constexpr double kMostListedEntries = 1 << 16;
constexpr int kManyColumns = 24;  // from here on a dense table beats a list
constexpr double kMediumTable = 1 << 20, kLargeTable = 1 << 25;     // cells
constexpr double kSmallDiagram = 1 << 12, kLargeDiagram = 1 << 22;  // arcs
constexpr double kQuickGraver = 2e7, kSlowGraver = 1e9;             // work
constexpr int kListsBeforeGivingUp = 4, kCostlyFailures = 1;
constexpr double kBytesPerArc = 64;  // while a diagram is built

// From these ranges of a variable on, a quick or a slow Graver basis is worth a try.
constexpr Int kWideRange = 32, kVeryWideRange = 256;
constexpr int kFewRows = 12;

double log_volume(const Region& region) {
  double sum = 0;
  for (int k = 0; k < region.width(); ++k) {
    sum +=
        std::log2(1 + static_cast<double>(region.upper[k]) - static_cast<double>(region.lower[k]));
  }
  return sum;
}

Wide widest_range(const Region& region) {
  Wide widest = 0;
  for (int k = 0; k < region.width(); ++k)
    widest = std::max(widest, Wide{region.upper[k]} - region.lower[k]);
  return widest;
}

}  // namespace

Attempt DomainFactory::list(const Region& region, double bytes) {
  Experience& known = experience_[region.shape];
  if (known.failed_lists >= kListsBeforeGivingUp &&
      log_volume(region) >= known.unlistable_volume - 4) {
    return {};
  }
  const double entries = std::min(kMostListedEntries, bytes / sizeof(float));
  Int steps = 0;
  const Attempt attempt =
      try_listing(region, static_cast<Int>(entries / std::max(16, region.width())) + 1, steps);
  control_.tick(200 + 15 * steps);
  if (!attempt.settles() && steps > 0) {
    ++known.failed_lists;
    known.unlistable_volume = log_volume(region);
  }
  return attempt;
}

Attempt DomainFactory::tabulate(const Region& region, double cells) {
  DomainPtr& relative = experience_[region.shape].last_table;
  Attempt attempt = try_knapsack(region, cells, relative.get());
  if (!attempt.settles()) attempt = try_path(region, cells, relative.get());
  if (attempt.domain) relative = attempt.domain;
  return attempt;
}

Attempt DomainFactory::walk(const Region& region, double most_work) {
  Experience& known = experience_[region.shape];
  if (failed_gravers_ >= kCostlyFailures) most_work = std::min(most_work, kQuickGraver);
  if (!known.graver && known.graver_work < most_work) {
    known.graver = graver_basis(*region.shape, most_work, control_);
    known.graver_work = most_work;
    failed_gravers_ += !known.graver && most_work > kQuickGraver;
  }
  return known.graver ? make_graver_domain(region, known.graver, control_) : Attempt{};
}

Attempt DomainFactory::choose(Region region, double bytes) {
  for (int k = 0; k < region.width(); ++k) {
    if (region.lower[k] > region.upper[k]) return {nullptr, true};
  }
  Attempt attempt;
  const auto settles = [&](Attempt next) { return (attempt = std::move(next)).settles(); };
  const bool is_long = region.width() >= kManyColumns;
  const bool lists_at_once = !is_long && region.fits_int();
  if (lists_at_once && settles(list(region, bytes))) return attempt;

  const double cells = std::min(kLargeTable, control_.memory_bytes() / 64 / control_.threads());
  control_.tick(1000 + 20 * static_cast<Int>(region.A2().entries().size()));
  if (is_long && settles(tabulate(region, cells))) return attempt;
  control_.tick(200 * static_cast<Int>(region.A2().entries().size()));
  if (!region.tighten()) return {nullptr, true};
  if (is_long && settles(tabulate(region, cells))) return attempt;
  if (!lists_at_once && settles(list(region, bytes))) return attempt;

  const Wide range = widest_range(region);
  const auto diagram = [&](double arcs) {
    return try_diagram(region, static_cast<std::size_t>(std::min(arcs, bytes / kBytesPerArc)),
                       control_);
  };
  // Only a search on few global rows can use the steps of a Graver basis.
  if (global_rows_ < kFewRows && !is_long &&
      settles(walk(region, range >= kVeryWideRange ? kSlowGraver : kQuickGraver))) {
    return attempt;
  }
  if (settles(tabulate(region, kMediumTable)) || settles(diagram(kSmallDiagram))) return attempt;
  if ((!is_long || range >= kWideRange) && settles(walk(region, kQuickGraver))) return attempt;
  if (settles(tabulate(region, cells))) return attempt;
  if (failed_diagrams_ < kCostlyFailures) {
    if (settles(diagram(kLargeDiagram))) return attempt;
    ++failed_diagrams_;
  }
  if (!is_long && settles(walk(region, kSlowGraver))) return attempt;
  return last_resort_(region);
}

DomainPtr DomainFactory::make(Region region) {
  return choose(std::move(region), control_.memory_bytes() / 8).domain;
}

std::vector<DomainPtr> DomainFactory::make_all(const std::vector<const Region*>& regions) {
  // A table serves the smaller demands that come after it.
  std::vector<std::size_t> order(regions.size());
  std::iota(order.begin(), order.end(), 0);
  const auto short_ones = std::ranges::stable_partition(
      order, [&](std::size_t i) { return regions[i]->width() >= kManyColumns; });
  std::stable_sort(order.begin(), short_ones.begin(),
                   [&](std::size_t a, std::size_t b) { return regions[a]->b2 > regions[b]->b2; });
  std::vector<DomainPtr> domains(regions.size());
  double bytes = control_.memory_bytes() / 2;
  auto left = static_cast<double>(regions.size());
  for (const std::size_t i : order) {
    // Most regions need far less than their share, so each may take several.
    domains[i] = choose(*regions[i], bytes / std::max(1.0, left-- / 8)).domain;
    if (domains[i]) bytes -= static_cast<double>(domains[i]->bytes());
  }
  return domains;
}

DomainPtr DomainFactory::restrict(const Domain& domain, int k, Int lower, Int upper) {
  Region region = domain.region();
  region.lower[k] = std::max(region.lower[k], lower);
  region.upper[k] = std::min(region.upper[k], upper);
  if (const auto* listed = dynamic_cast<const Listed*>(&domain)) {
    control_.tick(200 + static_cast<Int>(listed->bytes()));
    return listed->within(std::move(region)).domain;
  }
  if (region.lower[k] > region.upper[k]) return nullptr;
  if (const auto& graver = experience_[region.shape].graver; graver && domain.takes_any_squares()) {
    return region.tighten() ? make_graver_domain(region, graver, control_).domain : nullptr;
  }
  return make(std::move(region));
}

}  // namespace nfold
