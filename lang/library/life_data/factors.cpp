#include "lang/library/life_data/factors.hpp"

#include <algorithm>

#include "lang/eval/evaluator.hpp"
#include "lang/input/tables/categories.hpp"
#include "lang/input/tables/column_match.hpp"
#include "lang/input/tables/degrees.hpp"
#include "lang/input/unicode.hpp"
#include "lang/library/data_files/file_arguments.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/large_buffer.hpp"

namespace rel::lang {
namespace {

struct RelationEntry {
  Relation relation;
  std::string_view name;
  std::string_view doc;
  std::string_view use;
};

constexpr auto relations = std::to_array<RelationEntry>({
    {Relation::arrhenius, "arrhenius",
     "A factor of an estimate: a temperature, with the term 11604.518/kelvin. Its coefficient is the activation energy "
     "in eV.",
     R"(arrhenius("Temperature"), inverse_power("Volts"))"},
    {Relation::inverse_power, "inverse_power",
     "A factor of an estimate: a stress x, with the term -ln x. Its coefficient is the power by which life falls.",
     R"(inverse_power("Volts"), arrhenius("Temperature"))"},
    {Relation::log_linear, "log_linear",
     "A factor of an estimate: any number x, with the term x. Each unit of it multiplies life by the exponential of "
     "its coefficient.",
     R"(log_linear("Volts"), arrhenius("Temperature"))"},
    {Relation::category, "category",
     "A factor of an estimate: a column of names. Each but the first in the file has a coefficient, the logarithm of "
     "its life over the first one's.",
     R"(category("Volts"), arrhenius("Temperature"))"},
});

const Choices<Degrees> degrees_words{
    {"celsius", Degrees::celsius}, {"kelvin", Degrees::kelvin}, {"fahrenheit", Degrees::fahrenheit}};

std::string_view symbol_of(Degrees degrees) {
  if (degrees == Degrees::kelvin) return "K";
  return degrees == Degrees::celsius ? "°C" : "°F";
}

class FactorModel final : public Model {
public:
  FactorModel(Relation kind, std::string named, std::optional<Degrees> given)
      : relation(kind), column(std::move(named)), degrees(given) {}

  static const MemberTable& table() {
    static const MemberTable members{"a factor"};
    return members;
  }
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& /*context*/) const override { return {"a factor in " + quote(column)}; }

  bool is_of_steps(const TestModel& test) const { return column == "steps" && !test.steps.empty(); }

  Relation relation;
  std::string column;
  std::optional<Degrees> degrees;
};

std::optional<std::size_t> column_named(const Call& call, const UnitRecords& records, const std::string& name) {
  const Heading asked = parse_heading(name);
  std::vector<int> fits;
  fits.reserve(records.conditions.size());
  for (const ConditionColumn& column : records.conditions)
    fits.push_back(name == column.expression ? std::numeric_limits<int>::max()
                                             : closeness(name, asked, column.name, parse_heading(column.name)));
  const auto best = std::ranges::max_element(fits);
  if (best == fits.end() || *best == 0) return std::nullopt;
  if (std::ranges::count(fits, *best) > 1)
    call.reject("factors", fmt::format("more than one column could be {}", quote(name)),
                "give its whole header; or give the columns different names in the file");
  return best - fits.begin();
}

std::shared_ptr<const UnitRecords> records_with(const Call& call, const TestModel& from,
                                                const std::vector<std::string>& names) {
  if (!from.data) {
    call.reject(
        "factors",
        fmt::format("a factor names the column {}, but not all the units of this test come from a file or a table",
                    quote(names.front())),
        names.front() == "steps"
            ? "give the test its `steps = [[until, stress], ...]`"
            : "put every unit in the file, with its conditions, and give the test only `data = read(...)`");
  }
  std::shared_ptr<const UnitRecords> records = from.data->units;
  const auto is_missing = [&](const std::string& name) { return !column_named(call, *records, name); };
  if (std::ranges::any_of(names, is_missing)) records = from.data->read_again(call, names);
  const auto missing = std::ranges::find_if(names, is_missing);
  if (missing == names.end()) return records;
  const std::vector<std::string>& others = records->other_columns;
  call.reject("factors",
              fmt::format("the data have no column {} beside their times, states and counts", quote(*missing)),
              suggest(*missing, others,
                      others.empty() ? "they have no other columns" : "their other columns are " + quote_list(others)));
}

Degrees degrees_of(const Call& call, const FactorModel& factor, const ConditionColumn& column,
                   const std::vector<double>& values) {
  constexpr double hot_or_kelvin = 273;
  const std::optional<Degrees> stated = stated_degrees(column.name + ' ' + column.unit);
  if (stated && factor.degrees && stated != factor.degrees) {
    call.warn(call.span("factors"),
              fmt::format("the column {} seems to be in other degrees than `degrees` says, which is followed",
                          quote(column.name)),
              "leave `degrees` out, or correct the header");
  }
  const std::string& other = call.evaluator().header_in_other_degrees;
  if (!stated && !factor.degrees && column.is_computed && !other.empty()) {
    call.warn(call.span("factors"),
              fmt::format("the column {} is taken to be in °C, but may have been computed from {}", quote(column.name),
                          quote(other)),
              "say which degrees it is in, as in `degrees = fahrenheit`");
  } else if (!stated && !factor.degrees && std::ranges::min(values) > hot_or_kelvin) {
    call.warn(
        call.span("factors"),
        fmt::format("the column {} is taken to be in °C, but its values could well be kelvin", quote(column.name)),
        "say which, with `degrees = celsius` or `degrees = kelvin`");
  }
  return factor.degrees.value_or(stated.value_or(Degrees::celsius));
}

double level_in(const Call& call, const Value& given, const Factor& factor) {
  std::string word;
  if (const auto* text = given.as<std::string>()) word = *text;
  if (const auto* flag = given.as<bool>()) word = *flag ? "true" : "false";
  if (given.as<Number>()) word = fmt::format("{}", given.as<Number>()->value);
  const auto level =
      std::ranges::find(factor.levels, value_key(word), [](const std::string& name) { return value_key(name); });
  if (level != factor.levels.end()) return static_cast<double>(level - factor.levels.begin());
  call.reject("values",
              fmt::format("{} is no value of the category {}", word.empty() ? given.describe() : quote(word),
                          quote(factor.name)),
              suggest(word, factor.levels, "its values are " + quote_list(factor.levels)));
}

/// A file's numbers stay as they stand, so a quantity is put in the unit of their header.
Value in_unit_of(const std::string& header, const Value& given) {
  const auto* value = given.as<Number>();
  const ColumnUnit stated = column_unit(header);
  const Unit unit = resolved(stated);
  if (!value || unit.dimension.is_plain() || !(value->dimension == unit.dimension)) return given;
  return number(value->value / (unit.size * stated.factor));
}

double number_in(const Call& call, const Value& given, const Factor& factor, Dimension dimension) {
  const auto* value = given.as<Number>();
  if (!value || !(value->dimension == dimension || value->is_plain_zero())) {
    mismatch(call.span("values"),
             fmt::format("the factor {} needs {}, but this is {}", quote(factor.name), dimension.describe(),
                         given.describe()),
             dimension.is_plain() ? "give the values in the order of the factors, and each number as the data have it"
                                  : "give it with a unit, as its column has one");
  }
  if (std::isinf(value->value)) call.reject("values", "`values` needs a number, but this bound does not exist");
  try {
    factor.term(value->value);
  } catch (const Error& error) {
    call.reject("values", error.what());
  }
  return value->value;
}

void remark_on_extrapolation(const Call& call, const BoundFactors& bound, std::size_t index, double value) {
  constexpr double far = 10;
  const Factor& factor = bound.design.factors()[index];
  const double spans = bound.design.extrapolation(index, value);
  const auto [least, most] = bound.design.tested(index);
  if (spans == 0 || call.evaluator().is_searching) return;
  const std::string tested = fmt::format("{} to {}", bound.value_text(index, least), bound.value_text(index, most));
  // It is rounded, so that a sweep leaves only a few notes.
  const double rounded = spans < 3 ? std::round(2 * spans) / 2 : std::round(spans);
  call.note("under", fmt::format("{} is extrapolated {} the {} that was tested, by {}. The bounds take it that the "
                                 "relation holds so far, and that no other failure mode takes over.",
                                 quote(factor.name), value < least ? "below" : "above", tested,
                                 spans > far    ? "over 10 times that span"
                                 : rounded == 0 ? "a little"
                                 : rounded == 1 ? "about that span"
                                                : fmt::format("about {:g} times that span", rounded)));
  const bool is_percentage = bound.columns[index].find('%') != std::string::npos;
  const bool may_be_share = is_percentage && value > 0 && value < 1 && least > 1;
  const bool lacks_sign = is_percentage && value > 2 && most <= 1;
  if (spans > far || may_be_share || lacks_sign ||
      (factor.relation == Relation::arrhenius && value > most && spans > 1)) {
    call.warn(call.span("values"),
              fmt::format("this value of {} lies far from the {} that was tested", quote(factor.name), tested),
              may_be_share
                  ? "the column holds percentages as plain numbers, so write 60 for 60%"
                  : "check that it is in the units of the data, and that the values are in the order of the factors");
  }
}

}  // namespace

BoundFactors bind_factors(const Call& call, const TestModel& from, UnitRows& rows) {
  std::vector<std::shared_ptr<const FactorModel>> asked;
  std::vector<std::string> names;
  for (const Value& given : call.flattened("factors")) {
    asked.push_back(
        call.model_in<FactorModel>(given, "factors", "a list of factors, such as `[arrhenius(\"Temperature\")]`"));
    if (!asked.back()->is_of_steps(from)) names.push_back(asked.back()->column);
  }
  if (asked.empty()) call.reject("factors", "`factors` lists nothing", "leave it out");
  if (asked.size() - names.size() > 1) call.reject("factors", "only one factor can name the steps");
  if (asked.size() == names.size() && !from.steps.empty())
    call.reject("factors", "the stress of this test rose in steps, and no factor names them",
                "add one such as `inverse_power(\"steps\")`");
  const std::shared_ptr<const UnitRecords> records = names.empty() ? nullptr : records_with(call, from, names);
  if (records) {
    reserve_large(rows, records->rows.size());
    rows.assign(records->rows.begin(), records->rows.end());
  } else {
    rows = from.rows();
  }

  std::vector<Factor> factors;
  std::vector<std::vector<double>> values(asked.size());
  std::vector<Dimension> dimensions;
  std::vector<std::string> columns;
  for (const auto& one : asked) {
    Factor& factor = factors.emplace_back(Factor{one->relation, one->column, one->degrees.value_or(Degrees::celsius)});
    if (one->is_of_steps(from)) {
      if (one->relation == Relation::category)
        call.reject("factors", "the steps cannot be a category", "use `inverse_power`, `arrhenius` or `log_linear`");
      dimensions.emplace_back();
      columns.emplace_back("steps");
      continue;
    }
    const std::size_t place = *column_named(call, *records, one->column);
    const ConditionColumn& column = records->conditions[place];
    std::vector<double>& own = values[factors.size() - 1];
    if (one->relation == Relation::category) {
      ConditionColumn::Levels levels = column.as_levels();
      factor.levels = std::move(levels.names);
      own = std::move(levels.places);
    } else {
      own = column.as_numbers();
    }
    if (one->relation == Relation::arrhenius) factor.degrees = degrees_of(call, *one, column, own);
    factor.values = own;
    dimensions.push_back(records->dimensions[place]);
    columns.push_back(column.name);
  }
  return {{std::move(factors), from.steps, rows}, std::move(dimensions), std::move(columns)};
}

std::string BoundFactors::title(std::size_t factor) const {
  const Factor& own = design.factors()[factor];
  const auto named = std::ranges::find(relations, own.relation, &RelationEntry::relation);
  if (own.relation != Relation::arrhenius) return fmt::format("{}({})", named->name, own.name);
  return fmt::format("{}({} in {})", named->name, own.name, symbol_of(own.degrees));
}

std::string BoundFactors::value_text(std::size_t factor, double value) const {
  const Factor& own = design.factors()[factor];
  if (own.relation == Relation::category) return own.levels[static_cast<std::size_t>(value)];
  if (own.relation != Relation::arrhenius) return quantity_text(value, dimensions[factor]);
  return fmt::format("{} {}", round_number(value), symbol_of(own.degrees));
}

std::string BoundFactors::condition_text(std::span<const double> values) const {
  std::string text;
  for (std::size_t factor = 0; factor < values.size(); ++factor) {
    const Factor& own = design.factors()[factor];
    const bool speaks_for_itself = own.relation == Relation::arrhenius || own.relation == Relation::category;
    text += fmt::format("{}{}{}", factor > 0 ? ", " : "", speaks_for_itself ? "" : own.name + " ",
                        value_text(factor, values[factor]));
  }
  return text;
}

std::vector<double> BoundFactors::values_in(const Call& call) const {
  const std::vector<Factor>& factors = design.factors();
  const std::vector<Value> given = call.flattened("values");
  if (given.size() != factors.size()) {
    std::vector<std::string> names;
    names.reserve(factors.size());
    for (const Factor& factor : factors) names.push_back(factor.name);
    mismatch(call.span("values"),
             fmt::format("this fit has {}, but {} given", counted(static_cast<double>(factors.size()), "factor"),
                         given.size() == 1 ? "1 value is" : fmt::format("{} values are", given.size())),
             "give one for each, in this order: " + quote_list(names));
  }
  std::vector<double> values;
  for (std::size_t index = 0; index < factors.size(); ++index) {
    if (factors[index].relation == Relation::category) {
      values.push_back(level_in(call, given[index], factors[index]));
      continue;
    }
    const Value value = dimensions[index].is_plain() ? in_unit_of(columns[index], given[index]) : given[index];
    values.push_back(number_in(call, value, factors[index], dimensions[index]));
    remark_on_extrapolation(call, *this, index, values.back());
  }
  return values;
}

void add_factors(Registry& registry) {
  for (const auto& [relation, name, doc, use] : relations) {
    std::vector<Parameter> parameters = {
        {"column", Type::text, "a column of the test's file, or `\"steps\"`", required}};
    if (relation == Relation::category) parameters[0].doc = "a column of the test's file";
    if (relation == Relation::arrhenius)
      parameters.push_back(choice("degrees", "those of the header, or else `celsius`", degrees_words.words()));
    const auto build = [kind = relation](const Call& call) {
      return Value{call.make<FactorModel>(kind, call.text("column"), call.choice("degrees", degrees_words))};
    };
    registry.add_function(
        {.name = name,
         .doc = doc,
         .parameters = std::move(parameters),
         .example = fmt::format("test oven {{ data = read(\"capacitors.csv\") }}\nestimate fit {{ from = oven, law = "
                                "weibull, factors = [{}] }}\nreport {{ effect = fit.coefficients[1] }}",
                                use),
         .build = build,
         .result = &FactorModel::table(),
         .names_condition = true});
  }
}

}  // namespace rel::lang
