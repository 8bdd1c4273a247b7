#include "runtime/laws/family.hpp"
#include "runtime/laws/tabulated.hpp"

namespace rel {

LawFamily fixed_family() {
  return {.name = "fixed",
          .meaning = "A time that never varies.",
          .parameters = {{"t", true, "the time", 8}},
          .make = [](const LawForm& form) { return fixed(form.scale); }};
}

Law fixed(double t) {
  return std::make_shared<Tabulated>(std::vector<Tabulated::Knot>{{t, {0, 1}}, {t, {1, 0}}},
                                     LawForm{Family::fixed, t, 0});
}

}  // namespace rel
