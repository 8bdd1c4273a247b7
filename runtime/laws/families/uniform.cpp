#include "runtime/core/error.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/laws/tabulated.hpp"

namespace rel {

LawFamily uniform_family() {
  return {.name = "uniform",
          .meaning = "Every value from `a` to `b` is equally likely.",
          .parameters = {{"a", true, "the least value", 2}, {"b", true, "the greatest value", 6}},
          .make = [](const LawForm& form) { return uniform(form.scale, form.shape); }};
}

Law uniform(double from, double to) {
  if (!(from < to)) throw Error("a uniform law must end after it starts", "swap the ends, or use `fixed`", "b");
  return std::make_shared<Tabulated>(std::vector<Tabulated::Knot>{{from, {0, 1}}, {to, {1, 0}}},
                                     LawForm{Family::uniform, from, to});
}

}  // namespace rel
