#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/inference/source.hpp"

namespace rel {

/// A source that is its likelihood and no more. Its state's parameters are those of the fit.
class LikelihoodSource : public DataSource {
public:
  Settings settings() const final { return settings_; }
  const SourceState* point() const final { return &point_; }
  std::optional<Bounds> bounds(Domain /*domain*/,
                               const std::function<double(const SourceState&)>& /*measure*/) const final {
    return std::nullopt;
  }
  StateDraws draws(std::size_t count, const DrawPurpose& purpose) const final;
  const SourceLikelihood* likelihood() const final;

protected:
  LikelihoodSource(Vector point, const Settings& settings) : point_{std::move(point)}, settings_(settings) {}
  /// It need not set `state_at`. It is called when first needed.
  virtual SourceLikelihood make_likelihood() const = 0;

private:
  SourceState point_;
  Settings settings_;
  Lazy<SourceLikelihood> likelihood_;
};

/// The `critical_root` that gives a linear function of a least-squares fit its exact bounds, which are Student's.
std::function<double(double)> student_root(double observations, double degrees);

/// An error that is standard normal, such as that of sampling in its own standard errors.
class NormalSource : public LikelihoodSource {
public:
  explicit NormalSource(const Settings& settings, double seen = 0) : LikelihoodSource({seen}, settings) {}
  Repeater repeater() const final;

private:
  SourceLikelihood make_likelihood() const final;
};

}  // namespace rel
