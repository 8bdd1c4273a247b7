#pragma once

#include <vector>

#include "runtime/laws/law.hpp"

namespace rel {

// The families of laws that are made of others. A blend has the last of them that applies to it.
inline constexpr Family shifted_family{12};
inline constexpr Family mixture_family{13};
inline constexpr Family limited_family{14};

constexpr bool is_blend(Family family) { return family >= shifted_family && family <= limited_family; }

/// With the chance `share`, a life is `delay` plus one of `law`, which is not itself a blend.
struct LawPiece {
  Law law;
  double share = 1;
  double delay = 0;
};

/// The pieces of a law. Any law but a blend is its own one piece.
std::vector<LawPiece> pieces_of(const Law& law);
/// Empty unless it is a blend.
std::span<const LawPiece> blended_pieces(const LifeLaw& law);
/// The share that a limited law spares for ever; 0 for any other.
double never_failing(const LifeLaw& law);

/// F(t - by).
Law shifted(const Law& law, double by);
/// A life that ends as `law` says with the chance `share`, and otherwise never.
Law limited(const Law& law, double share);
/// One of several laws, each with its chance.
Law mixture(const std::vector<std::pair<Law, double>>& laws);

}  // namespace rel
