// Every module and every configuration, as in the paper. Each list ends once it is past `most`.
#pragma once

#include "mcip/objects.hpp"

namespace nfold::mcip {

// Those that the object is eligible for and that fit on a machine, with the room of their slots,
// and how many times they can be of use.
std::vector<Use> list_modules(const Object& object, const Rows& rows, std::size_t most);

// How many slots each has of each group.
std::vector<Point> list_configurations(const std::vector<Group>& groups, const Rows& rows,
                                       std::size_t most);

}  // namespace nfold::mcip
