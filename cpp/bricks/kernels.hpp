// The pricing scan: the value of every point in a list, on each kind of processor.
#pragma once

#include <string>
#include <vector>

namespace nfold {

// Points are stored in blocks of kLanes: first their variable 0, then their variable 1, and so on.
constexpr int kLanes = 8;

struct ScanResult {
  double best, second;  // the two least values; second is infinite if there is one point
  int index;            // the first point with the least value
};

// All products and sums are whole numbers below 2^52, so every kernel gives the same result.
// `quadratic` may be missing.
using Kernel = ScanResult (*)(const float* points, int count, int width, const double* linear,
                              const double* quadratic);

struct NamedKernel {
  std::string name;
  Kernel scan;
};

// The kernels that this processor can run, fastest first.
const std::vector<NamedKernel>& kernels();

}  // namespace nfold
