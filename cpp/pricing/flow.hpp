// The oracle for a brick that is a flow in any network: with some rows negated, each column has at
// most one entry of 1 and one of -1. Its best points come from successive shortest paths.
#pragma once

#include "pricing/core/oracle.hpp"

namespace nfold {

Attempt try_flow(const Region& region, Control& control);

}  // namespace nfold
