#include "pricing/factory.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "pricing/diagrams/diagram.hpp"
#include "pricing/diagrams/vertices.hpp"
#include "pricing/flow.hpp"
#include "pricing/graver_oracle.hpp"
#include "pricing/knapsacks/knapsack.hpp"
#include "pricing/knapsacks/packing_rows.hpp"
#include "pricing/knapsacks/path.hpp"
#include "pricing/listed.hpp"
#include "pricing/tails.hpp"
#include "support/hash.hpp"
#include "support/parallel.hpp"

namespace nfold {
namespace {

// Each limit below trades the time to build one kind of oracle, and to ask it, against the next.
// The tiny ones are allowed even when the memory is used up.
constexpr double kMostListedEntries = 1 << 16;
constexpr double kTinyBox = 16, kSmallBox = 1 << 12;  // points
constexpr int kManyColumns = 24;                      // from here on a dense table beats a list
constexpr double kMediumTable = 1 << 20, kLargeTable = 1 << 25;  // cells
constexpr double kTinyDiagram = 64, kSmallDiagram = 1 << 12, kMediumDiagram = 1 << 17,
                 kLargeDiagram = 1 << 20;                // arcs
constexpr double kQuickGraver = 2e7, kSlowGraver = 1e9;  // work
constexpr int kListsBeforeGivingUp = 4, kCostlyFailures = 1;
constexpr double kBytesPerArc = 64;  // while a diagram is built

// From these ranges of a variable on, a quick or a slow Graver basis is worth a try.
constexpr Int kWideRange = 32, kVeryWideRange = 256;

// Each step of a walk looks through the whole Graver basis. So from this size on, a diagram is the
// quicker, if it has at most so many arcs for each element.
constexpr double kLargeBasis = 300, kArcsPerElement = 16;

constexpr int kFewRows = 12;

double log_volume(const Region& region) {
  double sum = 0;
  for (int k = 0; k < region.width(); ++k) {
    sum +=
        std::log2(1 + static_cast<double>(region.upper[k]) - static_cast<double>(region.lower[k]));
  }
  return sum;
}

Int most_points(const Region& region, double bytes) {
  return static_cast<Int>(std::clamp(bytes / 2, 0.0, kMostListedEntries) /
                          std::max(16, region.width())) +
         1;
}

// The regions that have the same shape, bounds and kind of cost, by their numbers.
std::vector<std::vector<std::size_t>> families_of(const std::vector<const Region*>& regions) {
  std::vector<std::vector<std::size_t>> families;
  Interner numbers;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    const Region& region = *regions[i];
    if (region.width() >= kManyColumns) continue;
    const auto hash = hash_with(
        hash_with(reinterpret_cast<std::uintptr_t>(region.shape), region.lower), region.upper);
    const auto [number, is_new] = numbers.find(hash, [&](int family) {
      const Region& other = *regions[families[family][0]];
      return other.shape == region.shape && other.lower == region.lower &&
             other.upper == region.upper && other.has_squares == region.has_squares;
    });
    if (is_new) families.emplace_back();
    families[number].push_back(i);
  }
  return families;
}

Wide widest_range(const Region& region) {
  Wide widest = 0;
  for (int k = 0; k < region.width(); ++k)
    widest = std::max(widest, Wide{region.upper[k]} - region.lower[k]);
  return widest;
}

}  // namespace

OracleFactory OracleFactory::fork(Control& control) const {
  OracleFactory other(global_rows_, control, last_resort_);
  other.parent_ = this;
  other.failed_diagrams_ = failed_diagrams_;
  other.failed_gravers_ = failed_gravers_;
  return other;
}

auto OracleFactory::experience_of(const Shape* shape) -> Experience& {
  const auto [place, is_new] = experience_.try_emplace(shape);
  for (const OracleFactory* older = parent_; is_new && older; older = older->parent_) {
    const auto known = older->experience_.find(shape);
    if (known == older->experience_.end()) continue;
    place->second = known->second;
    place->second.last_table = nullptr;  // sharing a table changes it
    break;
  }
  return place->second;
}

Attempt OracleFactory::draw(const Region& region, double arcs, double bytes, bool only_vertices) {
  if (!region.fits_int()) return {};
  // After some misses in a row, ever fewer regions are tried.
  int& misses = misses_[only_vertices];
  if (arcs < kLargeDiagram && ++misses > 4 * kListsBeforeGivingUp &&
      !std::has_single_bit(1u * misses))
    return {};
  std::optional<Candidates> candidates;
  if (only_vertices && !(candidates = vertex_values(region, control_))) return --misses, Attempt{};
  const double most = std::min(arcs, std::max(kTinyDiagram, bytes / kBytesPerArc));
  Attempt attempt =
      try_diagram(region, orders_.of(region, control_), candidates ? &*candidates : nullptr,
                  static_cast<std::size_t>(most), control_);
  if (attempt.settles()) misses = 0;
  return attempt;
}

Attempt OracleFactory::list(const Region& region, double bytes) {
  Experience& known = experience_of(region.shape);
  if (known.failed_lists >= kListsBeforeGivingUp &&
      log_volume(region) >= known.unlistable_volume - 4) {
    return {};
  }
  Int steps = 0;
  const Attempt attempt = try_listing(region, most_points(region, bytes), steps);
  control_.tick(200 + 15 * steps);
  if (!attempt.settles() && steps > 0) {
    ++known.failed_lists;
    known.unlistable_volume = log_volume(region);
  }
  return attempt;
}

Attempt OracleFactory::tabulate(const Region& region, double cells) {
  OraclePtr& relative = experience_of(region.shape).last_table;
  Attempt attempt = try_knapsack(region, cells, relative.get());
  if (!attempt.settles()) attempt = try_path(region, cells, relative.get());
  if (attempt.oracle) relative = attempt.oracle;
  return attempt;
}

Attempt OracleFactory::walk(const Region& region, double most_work) {
  Experience& known = experience_of(region.shape);
  if (failed_gravers_ >= kCostlyFailures) most_work = std::min(most_work, kQuickGraver);
  if (!known.graver && known.graver_work < most_work) {
    known.graver = graver_basis(*region.shape, most_work, control_);
    known.graver_work = most_work;
    failed_gravers_ += !known.graver && most_work > kQuickGraver;
  }
  return known.graver ? make_graver_oracle(region, known.graver, control_) : Attempt{};
}

Attempt OracleFactory::choose(Region region, double bytes) {
  for (int k = 0; k < region.width(); ++k) {
    if (region.lower[k] > region.upper[k]) return {nullptr, true};
  }
  Attempt attempt;
  const auto settles = [&](Attempt next) { return (attempt = std::move(next)).settles(); };
  const bool is_long = region.width() >= kManyColumns;
  const bool lists_at_once = !is_long && region.fits_int();
  if (lists_at_once && settles(list(region, bytes))) return attempt;

  const double cells = std::min(kLargeTable, control_.memory_bytes() / 128);
  control_.tick(1000 + 20 * static_cast<Int>(region.A2().entries().size()));
  if (is_long && settles(tabulate(region, cells))) return attempt;
  const bool has_flows = is_long && widest_range(region) >= kWideRange;
  if (has_flows && settles(draw(region, kMediumDiagram, bytes, true))) return attempt;
  control_.tick(200 * static_cast<Int>(region.A2().entries().size()));
  if (!region.tighten()) return {nullptr, true};
  if (is_long && settles(tabulate(region, cells))) return attempt;
  if (!lists_at_once && settles(list(region, bytes))) return attempt;

  const double box = bytes / (kBytesPerArc * std::max(1, region.width()));
  if (settles(try_box(region, std::clamp(box, kTinyBox, kSmallBox), control_))) return attempt;

  const Wide range = widest_range(region);
  const auto diagram = [&](double arcs) { return draw(region, arcs, bytes, false); };
  // Only a search on few global rows can use the steps of a Graver basis.
  if (global_rows_ < kFewRows && !is_long &&
      settles(walk(region, range >= kVeryWideRange ? kSlowGraver : kQuickGraver))) {
    const double elements =
        attempt.oracle ? experience_of(region.shape).graver->elements.columns() : 0;
    if (range >= kWideRange || elements < kLargeBasis) return attempt;
    const Attempt quicker = diagram(kArcsPerElement * elements);
    return quicker.settles() ? quicker : attempt;
  }
  if (settles(tabulate(region, kMediumTable)) || settles(diagram(kSmallDiagram))) return attempt;
  if (is_long && settles(try_flow(region, control_))) return attempt;
  if (range >= kWideRange && settles(draw(region, kMediumDiagram, bytes, true))) return attempt;
  if ((!is_long || range >= kWideRange) && settles(walk(region, kQuickGraver))) return attempt;
  if (settles(tabulate(region, cells))) return attempt;
  // A search packs quicker than a large diagram, and needs no memory.
  const bool is_packing =
      is_long && !region.has_squares && region.fits_int() && PackingRows::of(region);
  if (failed_diagrams_ < kCostlyFailures && !is_packing) {
    if (settles(diagram(kLargeDiagram))) return attempt;
    ++failed_diagrams_;
  }
  if (!is_long && settles(walk(region, kSlowGraver))) return attempt;
  return last_resort_(region, control_);
}

OraclePtr OracleFactory::make(Region region) {
  return choose(std::move(region), control_.memory_bytes() / 8).oracle;
}

// In batches that start small, so that little is lost if the regions have too many points.
void OracleFactory::list_family(const std::vector<const Region*>& regions,
                                std::span<const std::size_t> family, double bytes_each,
                                std::vector<Attempt>& attempts) {
  constexpr std::size_t kLeastFamily = 8, kRegionsPerTask = 32, kLargestBatch = 1024;
  const std::optional<Tails> tails =
      family.size() < kLeastFamily ? std::nullopt : Tails::of(*regions[family[0]], family.size());
  if (!tails) return;
  control_.tick(30 * tails->size());
  const Int most = most_points(*regions[family[0]], bytes_each);
  for (std::size_t size = kLeastFamily; !family.empty();) {
    const std::span<const std::size_t> batch = family.first(std::min(size, family.size()));
    std::vector<Int> work((batch.size() + kRegionsPerTask - 1) / kRegionsPerTask);
    run_in_parallel(control_.threads(), work.size(), [&](std::size_t task) {
      Int own = 0;
      for (std::size_t at = task * kRegionsPerTask;
           at < std::min(batch.size(), (task + 1) * kRegionsPerTask); ++at) {
        attempts[batch[at]] = tails->list(*regions[batch[at]], most, own);
      }
      work[task] = 10 * own + 20'000;
    });
    const Int spent = std::reduce(work.begin(), work.end());
    control_.poll(spent);
    const auto settled =
        ranges::count_if(batch, [&](std::size_t i) { return attempts[i].settles(); });
    if (2 * static_cast<std::size_t>(settled) < batch.size()) return;
    family = family.subspan(batch.size());
    size = std::clamp<std::size_t>(batch.size() * 20'000'000 / spent, kLeastFamily, kLargestBatch);
  }
}

std::vector<OraclePtr> OracleFactory::make_all(const std::vector<const Region*>& regions) {
  // A table serves the smaller demands that come after it.
  std::vector<std::size_t> order(regions.size());
  std::iota(order.begin(), order.end(), 0);
  const auto short_ones = std::stable_partition(order.begin(), order.end(), [&](std::size_t i) {
    return regions[i]->width() >= kManyColumns;
  });
  std::stable_sort(order.begin(), short_ones,
                   [&](std::size_t a, std::size_t b) { return regions[a]->b2 > regions[b]->b2; });
  std::vector<Attempt> attempts(regions.size());
  double bytes = control_.memory_bytes() / 2;
  auto left = static_cast<double>(regions.size());
  for (const auto& family : families_of(regions))
    list_family(regions, family, bytes / left, attempts);
  for (const Attempt& attempt : attempts) {
    left -= attempt.settles();
    if (attempt.oracle) bytes -= static_cast<double>(attempt.oracle->bytes());
  }
  std::vector<OraclePtr> oracles(regions.size());
  for (const std::size_t i : order) {
    if (!attempts[i].settles()) {
      // Most regions need far less than their share, so each may take several.
      attempts[i] = choose(*regions[i], bytes / std::max(1.0, left-- / 8));
      if (attempts[i].oracle) bytes -= static_cast<double>(attempts[i].oracle->bytes());
    }
    oracles[i] = std::move(attempts[i].oracle);
  }
  return oracles;
}

OraclePtr OracleFactory::narrow(const Oracle& oracle, Region region) {
  for (int k = 0; k < region.width(); ++k) {
    if (region.lower[k] > region.upper[k]) return nullptr;
  }
  if (const auto* listed = dynamic_cast<const Listed*>(&oracle)) {
    control_.tick(200 + 3 * static_cast<Int>(listed->bytes()));
    return listed->within(std::move(region)).oracle;
  }
  Attempt attempt = narrow_diagram(oracle, region, control_);
  if (oracle.kind() == OracleKind::flow) attempt = try_flow(region, control_);
  if (oracle.kind() >= OracleKind::branching) return make_searching(region);
  if (attempt.settles()) return attempt.oracle;
  if (const auto& graver = experience_of(region.shape).graver;
      graver && oracle.takes_any_squares()) {
    return region.tighten() ? make_graver_oracle(region, graver, control_).oracle : nullptr;
  }
  return make(std::move(region));
}

}  // namespace nfold
