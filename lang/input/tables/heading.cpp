#include "lang/input/tables/heading.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "lang/input/tables/vocabulary.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

using Words = std::span<const std::string_view>;

struct UnitSpellings {
  const char* unit;
  /// Plurals name the unit wherever they stand in a header; the other forms only after the name.
  WordSet plurals;
  WordSet others;
};

const auto& unit_spellings() {
  static const std::array<UnitSpellings, 10> spellings{{
      {"s", {"seconds|секунди|секунды|секундах"}, {"s|sec|secs|second|с|сек|секунд"}},
      {"min", {"minutes|хвилини|хвилинах|минуты|минутах"}, {"min|mins|minute|хв|хвилин|мин|минут"}},
      {"h",
       {"hours|hrs|години|годин|годинах|мотогодини|мотогодин|часы|часов|часах|моточасы|моточасов"},
       {"h|hr|hour|ч|час|часа|година|мотогод|моточас|мч"}},
      {"day", {"days|дні|днів|днях|доби|діб|добах|дни|дней|сутки|суток|сутках"}, {"d|day|дн|день|дня|доба|сут"}},
      {"week", {"weeks|тижні|тижнів|тижнях|недели|недель|неделях"}, {"wk|wks|week|тиж|тижд|нед"}},
      {"month", {"months|місяці|місяців|місяцях|месяцы|месяцев|месяцах"}, {"mo|month|міс|мес"}},
      {"year", {"years|yrs|роки|років|роках|лет|годы|годах"}, {"y|yr|year|рік|года"}},
      {"cycle", {"cycles|цикли|циклів|циклах|циклы|циклов"}, {"cycle|cyc|цикл"}},
      {"km", {"km|kilometres|kilometers|км|кілометрів|километров"}, {}},
      {"mile", {"miles|милі|миль|мили"}, {"mi|mile"}},
  }};
  return spellings;
}

std::optional<std::string> unit_of(std::string_view word, bool plural_only = false) {
  for (const UnitSpellings& entry : unit_spellings()) {
    if (entry.plurals.contains(word) || (!plural_only && entry.others.contains(word))) return entry.unit;
  }
  return std::nullopt;
}

std::optional<std::string> meaning_of_god(std::string_view context) {
  static const WordSet ukrainian{"ї|є|ґ|ння|наробіт|тривал|відм|кільк|пробіг|термін|роботи|подія|тис"};
  static const WordSet russian{"ы|э|ъ|наработ|время|срок|состоян|отказ|колич|возраст|длительн"};
  const auto words = words_of(context);
  const bool is_ukrainian =
      ukrainian.occurs_in(context) || std::ranges::count(words, "стан") > 0 || std::ranges::count(words, "час") > 0;
  if (is_ukrainian == russian.occurs_in(context)) return std::nullopt;
  return is_ukrainian ? "h" : "year";
}

std::optional<double> factor_of(std::string_view word) {
  static const WordSet thousand{
      "thousand|thousands|ths|k|тис|тисяч|тисячах|тыс|тысяч|тысячах|1000|x1000|х1000|1e3|10³"};
  static const WordSet million{"million|millions|mln|млн|1000000|1e6|10⁶"};
  if (thousand.contains(word)) return 1e3;
  if (million.contains(word)) return 1e6;
  return std::nullopt;
}

struct PrefixedUnit {
  const char* unit;
  double factor;
  WordSet spellings;
};

/// Words that hold both a multiplier and a unit.
const PrefixedUnit* prefixed_unit(std::string_view word) {
  static const std::array<PrefixedUnit, 7> units{{
      {"h", 1e3, {"kilohours|kilohour|khours|khrs|khr|kh"}},
      {"h", 1e6, {"megahours|mhours|mhrs"}},
      {"cycle", 1e3, {"kilocycles|kilocycle|kcycles|kcycle|kcyc"}},
      {"cycle", 1e6, {"megacycles|megacycle|mcycles|mcycle|mcyc"}},
      {"km", 1e3, {"kkm"}},
      {"mile", 1e3, {"kilomiles|kmiles"}},
      {"s", 1e-3, {"milliseconds|msec|ms|мс"}},
  }};
  const auto found = std::ranges::find_if(units, [word](const auto& unit) { return unit.spellings.contains(word); });
  return found == units.end() ? nullptr : &*found;
}

/// Powers of ten in other spellings than `factor_of` knows, such as `x100`, `1000h` or `000s`.
bool may_be_multiplier(std::string_view word) {
  for (const std::string_view times : {"x", "х"}) {
    if (word.starts_with(times)) word.remove_prefix(times.size());
  }
  if (word.starts_with("1e")) return true;
  if (word.starts_with("10"))
    word.remove_prefix(2);
  else if (!word.starts_with("000"))
    return false;
  const std::size_t after_zeros = word.find_first_not_of('0');
  return after_zeros == std::string_view::npos || !is_digit(word[after_zeros]);
}

/// Units that the language lacks, and abbreviations with several meanings.
bool is_unclear_unit(std::string_view word) {
  static const WordSet words{"год|tkm|mh|hundreds|млрд"};
  return words.contains(word);
}

bool is_filler(std::string_view word) {
  static const WordSet words{"in|of|x|х|в|у"};
  return words.contains(word);
}

bool is_unit_word(std::string_view word) {
  return unit_of(word) || prefixed_unit(word) || factor_of(word) || is_unclear_unit(word);
}

std::string join(Words words) {
  std::string text;
  for (const std::string_view word : words) text.append(text.empty() ? "" : " ").append(word);
  return text;
}

/// Takes words of the form [multiplier] unit; anything else is left as unclear.
void read_unit(Words words, std::string_view context, Heading& heading) {
  std::vector<std::string_view> rest(words.begin(), words.end());
  std::erase_if(rest, is_filler);
  if (rest.empty()) return;
  if (const PrefixedUnit* prefixed = rest.size() == 1 ? prefixed_unit(rest[0]) : nullptr) {
    heading.unit = prefixed->unit;
    heading.factor = prefixed->factor;
    heading.was_plain = true;
    return;
  }
  const double factor = rest.size() == 1 ? 1 : factor_of(rest[0]).value_or(0);
  if (rest.size() <= 2 && factor > 0)
    heading.unit = rest.back() == "год" ? meaning_of_god(context) : unit_of(rest.back());
  if (heading.unit) {
    heading.factor = factor;
  } else {
    heading.unclear = join(words);
    heading.unclear_scale = std::ranges::any_of(rest, is_unit_word) || std::ranges::any_of(rest, may_be_multiplier);
  }
}

/// `OperatingHours` as two words.
std::string split_camel_case(std::string_view text) {
  std::string spaced;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i > 1 && text[i] >= 'A' && text[i] <= 'Z' && text[i - 1] >= 'a' && text[i - 1] <= 'z') spaced += ' ';
    spaced += text[i];
  }
  return spaced;
}

/// Where the name ends in a header with no brackets or comma, such as `time_days` or `life in 1000 h`.
std::size_t name_length(Words words) {
  if (words.size() < 2 || !is_unit_word(words.back())) return words.size();
  std::size_t length = words.size() - 1;
  while (length > 1 &&
         (is_filler(words[length - 1]) || factor_of(words[length - 1]) || is_digit(words[length - 1][0]))) {
    --length;
  }
  return length;
}

/// A header that opens with a scaled unit and names no other, such as `Kilohours to failure` or `Thousands of cycles`.
bool read_leading_unit(Words words, Heading& heading) {
  const bool is_prefixed = prefixed_unit(words[0]) && (words[0].size() > 4 || words.size() == 1) && words[0] != "ms";
  std::size_t length = 1;
  if (!is_prefixed) {
    if (!factor_of(words[0]) || words[0] == "k" || is_digit(words[0][0])) return false;
    length = words.size() > 2 && words[1] == "of" ? 3 : 2;
    if (words.size() < length || !unit_of(words[length - 1], true)) return false;
  }
  const auto may_scale = [](std::string_view word) { return is_unit_word(word) || is_digit(word[0]) || word == "per"; };
  if (std::ranges::any_of(words.subspan(length), may_scale)) return false;
  read_unit(words.first(length), {}, heading);
  heading.was_plain = true;
  return true;
}

/// In `Failures last year` and `Qty (min)` the last word is no unit.
bool names_no_duration(Words words) {
  static const WordSet doubtful{"min|year|month|week|day"};
  static const WordSet before{
      "last|this|next|previous|install|model|fiscal|build|qty|quantity|stock|temp|temperature|pressure|voltage|level"};
  return words.size() > 1 && doubtful.contains(words.back()) && before.contains(words[words.size() - 2]);
}

Heading take_apart(std::string_view text, std::string_view context) {
  constexpr std::size_t longest_header = 400;
  const std::string folded = fold(split_camel_case(text.substr(0, longest_header)));
  const std::vector<std::string_view> all_words = words_of(folded);
  const Words words(all_words);
  Heading heading{.words = join(words)};
  if (words.empty()) return heading;

  const std::size_t slash = folded.find('/');
  const std::string_view before_slash = trim(std::string_view(folded).substr(0, slash));
  const bool slash_sets_unit = slash != std::string::npos && is_usual_name(Role::time, before_slash) &&
                               words.size() == 2 && is_unit_word(words[1]);
  const std::size_t bracket = folded.find_first_of("([,", 1);
  const std::size_t length =
      bracket == std::string::npos ? name_length(words) : words_of(std::string_view(folded).substr(0, bracket)).size();
  const Words name = words.first(length);
  heading.name = join(name);

  static const WordSet rate_words{"per|на|за"};
  static const WordSet money{"price|cost|ціна|вартість|цена|стоимость"};
  const bool is_rate = (slash != std::string::npos && !slash_sets_unit &&
                        std::ranges::any_of(words_of(std::string_view(folded).substr(slash)), is_unit_word)) ||
                       std::ranges::adjacent_find(words, [](auto word, auto next) {
                         return rate_words.contains(word) && (is_unit_word(next) || is_digit(next[0]));
                       }) != words.end();
  if (is_rate || money.occurs_in(heading.name)) {
    heading.unclear = join(words.subspan(length));
    heading.unclear_scale =
        std::ranges::any_of(words, [](auto word) { return factor_of(word) || may_be_multiplier(word); });
    if (heading.unclear_scale) heading.unclear = heading.words;
    return heading;
  }

  static const WordSet transforms{"log|log10|log2|lg|ln|sqrt"};
  static const WordSet scales{"m|mm|mio|mn|bn"};
  const bool has_unit_in_name = std::ranges::any_of(name, [](auto word) { return unit_of(word, true).has_value(); });
  const bool is_transformed =
      transforms.contains(words[0]) && words.size() > 1 && std::ranges::any_of(words, is_unit_word);
  if (is_transformed || (has_unit_in_name && words.size() == length + 1 && scales.contains(words.back())))
    return {.words = heading.words, .name = heading.name, .unclear = heading.words, .unclear_scale = true};
  if (names_no_duration(words)) return heading;
  if (read_leading_unit(words, heading)) return heading;
  // The numbers in `2025-10` or `Line 10` scale nothing, as there is no unit to scale.
  const auto is_bare_number = [](std::string_view word) {
    return std::ranges::all_of(word, is_digit) && word.size() < 4;
  };
  if (std::ranges::none_of(
          words, [&](auto word) { return is_unit_word(word) || (may_be_multiplier(word) && !is_bare_number(word)); })) {
    heading.unclear = join(words.subspan(length));
    heading.unclear_scale = std::ranges::any_of(words.subspan(length), may_be_multiplier);
    return heading;
  }

  read_unit(words.subspan(length), context.empty() ? folded : context, heading);
  if (heading.unclear_scale) return heading;
  for (const std::string_view word : name) {
    if ((factor_of(word) && word != "k") || may_be_multiplier(word) ||
        ((is_unclear_unit(word) || prefixed_unit(word)) && name.size() > 1) ||
        (prefixed_unit(word) && heading.unit && heading.factor != prefixed_unit(word)->factor)) {
      return {.words = heading.words, .name = heading.name, .unclear = heading.words, .unclear_scale = true};
    }
    const std::optional<std::string> in_name = unit_of(word, true);
    if (!heading.unit) heading.unit = in_name;
  }
  // In `Days (min)` or `K hours` the parts disagree, or may be meant otherwise.
  const auto other_unit = [&heading](auto word) {
    return word == "k" || unit_of(word, true).value_or(*heading.unit) != heading.unit;
  };
  if (heading.unit && std::ranges::any_of(name, other_unit)) {
    return {.words = heading.words, .name = heading.name, .unclear = heading.words, .unclear_scale = true};
  }
  // In `Hours (x100)` the bracket scales the unit by something not understood.
  if (std::ranges::any_of(heading.unclear, is_digit)) {
    heading.unclear_scale = heading.unit.has_value();
    heading.unit.reset();
  }
  return heading;
}

}  // namespace

Heading parse_heading(std::string_view text, std::string_view context) {
  Heading heading = take_apart(text, context);
  heading.was_plain = heading.unit && (heading.was_plain || heading.unit == "mile");
  return heading;
}

std::optional<std::string> unit_in_cell(std::string_view suffix, std::string_view context) {
  const std::optional<Heading> stated = parse_unit(suffix, context);
  return stated && stated->factor == 1 ? stated->unit : std::nullopt;
}

std::optional<Heading> parse_unit(std::string_view text, std::string_view context) {
  const std::string folded = fold(text);
  const std::vector<std::string_view> words = words_of(folded);
  if (words.empty() || folded.find('/') != std::string::npos || !std::ranges::all_of(words, is_unit_word))
    return std::nullopt;
  Heading heading;
  read_unit(words, context, heading);
  return heading;
}

}  // namespace rel::lang
