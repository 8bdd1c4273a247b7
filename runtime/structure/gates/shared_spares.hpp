#pragma once

#include <unordered_set>

#include "runtime/structure/structure.hpp"

namespace rel {

/// The members, of the groups among `nodes`, that wait in several standby groups and lead none. Each can run in one
/// group at a time.
std::unordered_set<const Node*> shared_spares(const std::vector<const Node*>& nodes);

/// A part that backs up several groups, or backs up one and leads another, but is no shared spare. It is taken to serve
/// all of them at once, as a supply does, which may not be what was meant. Null if there is none.
/// `nodes` are all those of a structure, each after its parts.
const Node* doubtful_spare(const std::vector<const Node*>& nodes);

}  // namespace rel
