#pragma once

#include <set>
#include <vector>

#include "lang/input/open_psa/open_psa.hpp"
#include "lang/input/open_psa/open_psa_model.hpp"
#include "lang/input/open_psa/open_psa_units.hpp"

namespace rel::lang::open_psa {

/// Evaluates the expressions of a model. Numbers are used as they are written, whatever their `unit`. The one exception
/// is a parameter that stands directly as a law's rate beside the mission time: that time is in hours, and the file
/// has no say in it, so the rate is converted.
class Values {
public:
  explicit Values(const Model& model);

  /// The basic event `name`, whose probability is the expression in `holder`.
  BasicEvent event(const std::string& name, const XmlElement& holder, std::size_t scope);
  double beta_factor(const XmlElement& holder, std::size_t scope);
  /// What was done with the units met so far.
  std::vector<std::string> notes() const;

private:
  struct Value {
    enum class Shape {
      constant,
      /// `number` × the mission time.
      time,
      /// 1 − exp(−`number`), kept in this form so that the complement keeps its digits.
      exponential,
      /// 1 − exp(−`number` × the mission time).
      exponential_in_time,
    };

    double number = 0;
    Shape shape = Shape::constant;
  };

  Value evaluate_body(const XmlElement& holder, std::size_t scope);
  void list_parameters(const XmlElement& expression, std::size_t scope, std::vector<std::size_t>& found) const;
  Value evaluate(const XmlElement& expression, std::size_t scope);
  Value parameter(const XmlElement& reference, std::size_t scope);
  Value product(const XmlElement& expression, std::size_t scope);
  Value exponential(const XmlElement& expression, std::size_t scope);
  double arithmetic(const XmlElement& expression, std::size_t scope);
  double constant(Value value, const XmlElement& place) const;
  /// Nothing unless `rate` is a parameter whose unit asks for a conversion.
  std::optional<double> hourly_rate(const XmlElement& rate, std::size_t scope);
  Labels labels_in(const XmlElement& expression, std::size_t scope) const;
  void warn_of_unconverted_term(const XmlElement& sum, std::size_t scope) const;
  void warn_of_misfit(const XmlElement& expression, const Labels& labels, bool in_law) const;

  const Model& model_;
  std::vector<Value> parameters_;
  std::vector<std::vector<std::size_t>> needs_;
  std::vector<bool> evaluated_;
  std::vector<Labels> labels_;
  /// The parameters in years, per year or in FIT, by how they were used. One may be in both.
  std::set<std::size_t> converted_;
  std::set<std::size_t> as_written_;
};

}  // namespace rel::lang::open_psa
