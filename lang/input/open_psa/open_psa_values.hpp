#pragma once

#include <vector>

#include "lang/input/open_psa/open_psa.hpp"
#include "lang/input/open_psa/open_psa_model.hpp"

namespace rel::lang::open_psa {

/// Evaluates the expressions of a model. Times are in hours.
class Values {
public:
  explicit Values(const Model& model);

  /// The basic event `name`, whose probability is the expression in `holder`.
  BasicEvent event(const std::string& name, const XmlElement& holder, std::size_t scope);
  double beta_factor(const XmlElement& holder, std::size_t scope);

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
  Value evaluate(const XmlElement& expression, std::size_t scope) const;
  Value parameter(const XmlElement& reference, std::size_t scope) const;
  Value product(const XmlElement& expression, std::size_t scope) const;
  Value exponential(const XmlElement& expression, std::size_t scope) const;
  double arithmetic(const XmlElement& expression, std::size_t scope) const;
  double constant(Value value, const XmlElement& place) const;
  double unit_size(const XmlElement& element) const;

  const Model& model_;
  std::vector<Value> parameters_;
  std::vector<std::vector<std::size_t>> needs_;
  std::vector<bool> evaluated_;
};

}  // namespace rel::lang::open_psa
