// The searches of exhaustive/ behind one interface: is there a schedule of makespan T?
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "scheduling/plans/plan.hpp"
#include "support/control.hpp"

namespace nfold::scheduling {

class ExactSearch {
 public:
  // For "packing", "splitting" or "components". Null if it does not suit the jobs or the memory.
  static std::unique_ptr<ExactSearch> of(std::string_view kind, const Jobs& jobs, double bytes);
  virtual ~ExactSearch() = default;

  // Does a bounded piece of work, and returns nothing if that does not decide. The next call for
  // the same T goes on from there. T is at least the simple bound. For packing it is whole, and
  // never grows; for splitting it is above every setup.
  std::optional<bool> fits(const Ratio& T, Control& control);

  std::optional<Plan> plan;  // after a yes, unless the search is of a relaxation
  bool is_short = false;     // after a no: a check can afford to do the search again

 protected:
  explicit ExactSearch(const Jobs& jobs, double bytes) : jobs_(jobs), bytes_(bytes) {}

  virtual void aim(const Ratio& T) = 0;
  virtual bool decide(const Ratio& T, Control& control) = 0;  // throws Stopped
  int memory_bits(int most) const;

  const Jobs& jobs_;
  double bytes_;
  double allowance_ = 0, spent_ = 0;  // work: for the next call, and for all that is remembered
  double growth_ = 1.5;  // of the allowance, for a search that keeps only its failures at a stop

 private:
  std::optional<Ratio> target_;
};

}  // namespace nfold::scheduling
