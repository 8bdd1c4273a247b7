#include "runtime/simulation/rare/proposals.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr double even_share = 0.2;
/// This part goes as t^(-3/4), to cover the early failures of a law whose density is infinite at zero.
constexpr double spike_share = 0.05;
constexpr double ageing_share = 0.35;

}  // namespace

TimeProposal::TimeProposal(double length, double haste, std::optional<Ageing> ageing)
    : length_(length),
      haste_(std::max(haste, 1e-6)),
      ageing_(ageing),
      early_share_(1 - even_share - spike_share - (ageing ? ageing_share : 0)) {}

double TimeProposal::draw(double place) const {
  if (place < spike_share) return length_ * square(square(place / spike_share));
  place -= spike_share;
  if (place < early_share_) return -length_ * std::log1p(place / early_share_ * std::expm1(-haste_)) / haste_;
  place -= early_share_;
  if (place < even_share || !ageing_) return length_ * std::min(place / even_share, 1.0);
  const double part = std::min((place - even_share) / ageing_share, 1.0);
  const double hazard = -std::log1p(-part * ageing_->chance);
  return std::min(length_, ageing_->law->time_to_hazard(ageing_->age, hazard) / ageing_->pace);
}

double TimeProposal::density(double time) const {
  const double part = time / length_;
  const double early = haste_ * std::exp(-haste_ * part) / -std::expm1(-haste_);
  const double spike = 0.25 / std::sqrt(part * std::sqrt(part));
  const double in_time = (even_share + early_share_ * early + spike_share * spike) / length_;
  if (!ageing_) return in_time;
  const auto& [law, age, pace, chance] = *ageing_;
  const double own = pace * law->hazard(age + pace * time) * std::exp(-law->hazard_after(age, pace * time));
  return in_time + ageing_share * own / chance;
}

void ItemProposal::add(std::uint32_t item, double mass, double effect) {
  if (mass > 0 && mass < infinity) options_.push_back({item, mass, mass * std::max(effect, 0.0)});
}

ItemProposal::Choice ItemProposal::choose(double place) const {
  constexpr double alike_share = 0.1;
  constexpr double natural_share = 0.1;
  double masses = 0;
  double scores = 0;
  for (const Option& option : options_) {
    masses += option.mass;
    scores += option.score;
  }
  Choice choice{};
  for (const Option& option : options_) {
    const double natural = option.mass / masses;
    const double guided = scores > 0 ? option.score / scores : natural;
    choice = {option.item, option.mass,
              alike_share / static_cast<double>(options_.size()) + natural_share * natural +
                  (1 - alike_share - natural_share) * guided};
    place -= choice.chance;
    if (place < 0) break;
  }
  return choice;
}

}  // namespace rel
