#pragma once

#include "lang/library/capabilities.hpp"
#include "runtime/laws/family.hpp"

namespace rel::lang {

/// A model that stands for a law: a law itself, or an estimate.
class LifeModel : public Model, public HasLife {
public:
  explicit LifeModel(Life life) : life_(std::move(life)) {}

  const Life& life() const { return life_; }

  const MemberTable& members() const override { return members_of_law(family()); }
  bool is_cheap() const override { return life_.is_known(); }
  Summary summary(const Context& context) const override;
  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override {
    return evaluate(indicator, dimension, call);
  }
  std::optional<Item> picture(const Context& context) const override;

  /// A member that a law has if its family does.
  struct LawMember {
    Member member;
    bool (*belongs_to)(const LawFamily&);
  };
  static std::vector<LawMember> law_members();
  static const MemberTable& members_of_law(Family family);
  /// One of the `law_members`.
  Value law_member(std::string_view wanted, const Context& context) const;
  /// An age by which nearly all of the failures have come, for the end of a chart.
  double chart_end(const Context& context) const;
  Item reliability_until(double end, const Context& context) const;

protected:
  Family family() const { return life_.family(); }
  virtual Value evaluate(const Indicator& indicator, Dimension dimension, const Context& context) const;
  virtual Value parameter(const Target& target, Dimension dimension, const Context& context) const;
  /// The parameters, the mean life and the 90% life.
  void add_key_figures(Summary& summary, const Context& context) const;

private:
  Value scale(const Context& context) const;
  Value shape(const Context& context) const;
  Value mean(const Context& context) const;
  Value rate(const Context& context) const;
  Value sd(const Context& context) const;
  Value finite(Value value, const Context& context) const;

  Life life_;
};

/// A law some of whose parameters differ from sample to sample, in a drift block.
class SampledLaw : public Model {
public:
  SampledLaw(Family of, std::uint32_t scale_step, std::uint32_t shape_step)
      : family(of), scale(scale_step), shape(shape_step) {}

  const MemberTable& members() const override;
  Summary summary(const Context& /*context*/) const override { return {describe()}; }

  Family family;
  std::uint32_t scale;
  std::uint32_t shape;
};

/// Whether the indicator is negative for a law that lies below zero.
bool may_be_negative(const std::optional<Indicator>& indicator);

/// The law or estimate in an argument. With `duration_too`, a time stands for the exponential law of that mean.
Life life_in(const Call& call, std::string_view name, bool duration_too = false);

/// Its law, unless that is uncertain and does not pass for its point value.
inline Law exact_law(const Life& life) { return are_lenient(life.sources()) ? life.point() : nullptr; }

/// "weibull(scale = 1000 h, shape = 2)", or the name of the estimate.
std::string life_text(const Life& life, Dimension time);

/// A reliability curve from 0 to `end`, with a band where `at` gives bounds.
Item reliability_picture(double end, Dimension time, const Context& context, const std::function<Value(double)>& at);

}  // namespace rel::lang
