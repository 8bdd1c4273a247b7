#include "lang/input/tables/month_labels.hpp"

#include <algorithm>

#include "lang/input/tables/date_text.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

std::optional<int> month_of_date(const std::string& text) {
  const std::optional<DateText> date = parse_date(text);
  const std::vector<double> readings = date ? date->readings() : std::vector<double>();
  if (readings.size() != 1) return std::nullopt;
  const std::string iso = iso_date(readings.front());
  return 12 * std::stoi(iso.substr(0, 4)) + std::stoi(iso.substr(5, 2)) - 1;
}

std::optional<MonthLabel> quarter_label(std::string text) {
  const std::size_t mark = text.find_first_of("qQ");
  if (mark == std::string::npos || mark + 1 == text.size() || text[mark + 1] < '1' || text[mark + 1] > '4')
    return std::nullopt;
  const int month = 3 * (text[mark + 1] - '1');
  text.erase(mark, 2);
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '-' || letter == '/'; });
  if (text.empty()) return MonthLabel{month, false};
  if ((text.size() != 4 && text.size() != 2) || !std::ranges::all_of(text, is_digit)) return std::nullopt;
  return MonthLabel{12 * (std::stoi(text) + (text.size() == 2 ? 2000 : 0)) + month};
}

}  // namespace

std::optional<MonthLabel> month_label(const std::string& text) {
  if (const std::optional<int> month = month_of_date(text)) return MonthLabel{*month, true, true};
  for (const std::string& whole : {text + "-15", "15 " + text, "15-" + text, "15/" + text}) {
    if (const std::optional<int> month = month_of_date(whole)) return MonthLabel{*month};
  }
  const std::optional<int> named =
      std::ranges::none_of(text, is_digit) ? month_of_date("15 " + text + " 2001") : std::nullopt;
  return named ? MonthLabel{*named % 12, false} : quarter_label(text);
}

std::optional<std::vector<int>> month_sequence(const std::vector<std::string>& labels) {
  std::vector<int> months;
  bool has_years = false;
  for (const std::string& text : labels) {
    const std::optional<MonthLabel> label = month_label(text);
    if (!label || (!months.empty() && label->has_year != has_years)) return std::nullopt;
    has_years = label->has_year;
    const int step = has_years || months.empty() ? 0 : ((label->month - months.back()) % 12 + 17) % 12 - 5;
    months.push_back(has_years || months.empty() ? label->month : months.back() + step);
  }
  return months;
}

}  // namespace rel::lang
