#include "lang/input/tables/vocabulary.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <map>

#include "lang/input/unicode.hpp"
#include "runtime/core/invariant.hpp"

namespace rel::lang {
namespace {

constexpr std::string_view totals_words =
    "total|totals|subtotal|grand total|sum|average|mean|median|всього|усього|разом|підсумок|сума|середнє|"
    "итого|итог|общий итог|всего|сумма|среднее|summe|gesamt";

constexpr std::string_view statistics = "avg|min|max|minimum|maximum|mttf|mtbf|stdev|std dev|variance";

/// A hash of the first three letters, so that most cells are told from totals labels without being folded.
std::size_t opening_hash(std::string_view text) {
  std::size_t hash = 0;
  for (int i = 0; i < 3 && !text.empty(); ++i) hash = hash * 37 + lower_case(take_code_point(text));
  return hash % 4096;
}

template <class Visit>
void for_each_word(std::string_view list, Visit visit) {
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t stop = std::min(list.find('|', start), list.size());
    visit(list.substr(start, stop - start));
    start = stop + 1;
  }
}

}  // namespace

WordSet::WordSet(std::initializer_list<std::string_view> lists) {
  for (const std::string_view list : lists) for_each_word(list, [this](auto word) { words_.insert(fold(word)); });
}

bool WordSet::occurs_in(std::string_view folded) const {
  return std::ranges::any_of(words_,
                             [folded](const auto& word) { return folded.find(word) != std::string_view::npos; });
}

std::string argument_name(Role role) {
  switch (role) {
    case Role::time:
      return "time";
    case Role::start:
      return "start";
    case Role::end:
      return "end";
    case Role::from:
      return "from";
    case Role::to:
      return "to";
    case Role::state:
    case Role::left_censored:
      return "state";
    case Role::count:
      return "count";
    case Role::where:
      return "where";
    case Role::column:
      return "column";
    case Role::failure_times:
    case Role::failure_counts:
      return "failures";
    case Role::survivor_times:
    case Role::survivor_counts:
      return "survivors";
    case Role::exposure:
      return "exposure";
    case Role::entry:
      return "entry";
    case Role::asset:
      return "asset";
    case Role::retired:
      return "retired";
    case Role::condition:
      return "a factor";
    case Role::ignored:
      return "ignore";
  }
  broken_invariant("a column of no role");
}

bool is_usual_name(Role role, std::string_view name) {
  static const std::map<Role, WordSet> names{
      {Role::time,
       {"time|times|t|life|lifetime|age|duration|ttf|time to failure|failure time|operating time|run time",
        "runtime|running time|time in service|hours|operating hours|running hours|days|cycles|mileage",
        "час|час роботи|час до відмови|напрацювання|наробіток|напрацювання до відмови|наробіток до відмови",
        "тривалість|години|мотогодини|пробіг|цикли|напрацювання на відмову|наработка на отказ",
        "время|время работы|время до отказа|наработка|наработка до отказа|длительность|часы|моточасы|пробег|циклы"}},
      {Role::start,
       {"start|start date|started|installed|install date|installation date|date installed|commissioned",
        "початок|дата початку|встановлено|дата встановлення|дата введення|начало|дата начала|установлен",
        "дата установки|дата ввода"}},
      {Role::end,
       {"end|end date|ended|removed|removal date|date removed|failure date",
        "кінець|дата закінчення|знято|дата зняття|дата відмови|конец|дата окончания|снят|дата снятия|дата отказа"}},
      {Role::from, {"from|left|lower|last inspected|від|от"}},
      {Role::to, {"to|right|upper|state end time|до"}},
      {Role::state,
       {"state|status|event|outcome|result|failed|failure|f s|censored|is censored|is failed|right censored",
        "censor|cens|censoring|suspended|survived|state f or s",
        "стан|статус|подія|результат|відмова|цензуровано|цензурування",
        "состояние|событие|исход|отказ|цензурировано|цензурирование"}},
      {Role::count,
       {"count|counts|quantity|qty|number of units|number in state",
        "кількість|к сть|кількість шт|количество|кол во|количество шт|кол во шт"}},
      {Role::failure_times,
       {"failure time|failure times|time to failure|times to failure|failure age|failed at|час до відмови|время до "
        "отказа"}},
      {Role::survivor_times,
       {"suspension time|suspension times|time to suspension|suspension age|suspended at|censored time|censored times",
        "right censored time|right censored times|survivor time|survivor times"}},
      {Role::failure_counts,
       {"failures|failed|failure|fails|number failed|number of failures|no of failures|no failed|n failed|failure "
        "count",
        "відмови|відмов|кількість відмов|отказы|отказов|число отказов|количество отказов"}},
      {Role::survivor_counts,
       {"suspensions|suspended|suspension|censored|right censored|survivors|withdrawn|number suspended|number censored",
        "number of suspensions|no of suspensions|no censored|n censored|suspension "
        "count|призупинення|призупинено|приостановки|приостановлено"}},
      {Role::exposure, {"exposure|exposure time|time at risk|unit hours|device hours|component hours"}},
      {Role::left_censored, {"left censored|is left censored|left censor|left cens|left censoring"}}};
  const auto usual = names.find(role);
  return usual != names.end() && usual->second.contains(name);
}

bool may_name_count(std::string_view name) {
  static const WordSet names{"n|number|num|units|items|freq|frequency|weight|failures|amount|total|pcs|шт|частота"};
  static const WordSet parts{
      "number of|number in|no of|count of|sample size|group size|batch size|lot size|quantity|qty|кільк|колич|кол "
      "во|число"};
  return names.contains(name) || parts.occurs_in(name) || name.ends_with(" count");
}

std::optional<UnitState> state_word(std::string_view folded) {
  static const WordSet failures{"f|fail|failed|failure|fault|faulty|broken|dead|died|event|uncensored",
                                "відмова|відмовив|відмовила|відмовило|несправний|зламаний|поломка|непрацездатний",
                                "отказ|отказал|отказала|отказало|неисправен|неисправный|сломан|неработоспособен"};
  static const WordSet survivors{
      "s|c|suspended|suspension|susp|censored|right censored|right-censored|survived|survivor|surviving|running",
      "still running|working|operating|in service|alive|ok|unfailed|not failed|no failure",
      "did not fail|runout|run-out|run out",
      "pass|passed|intact|active|operational|functioning|healthy|withdrawn",
      "працює|справний|працездатний|призупинено|призупинення|цензуровано|цензурування|без відмови|без відмов|в роботі",
      "работает|исправен|исправный|работоспособен|приостановлен|приостановлено|приостановка|цензурировано",
      "цензурирование|без отказа|без отказов|в работе"};
  if (failures.contains(folded)) return UnitState::failure;
  if (survivors.contains(folded)) return UnitState::survivor;
  return std::nullopt;
}

std::optional<Outcome> censoring_word(std::string_view folded, bool with_letters) {
  static const WordSet endings{"censored|censor|censoring|cens|failure|failed|observation"};
  static const std::map<std::string_view, Outcome> kinds{{"left", Outcome::left_censored},
                                                         {"interval", Outcome::interval},
                                                         {"right", Outcome::survivor},
                                                         {"exact", Outcome::exact},
                                                         {"complete", Outcome::exact}};
  constexpr std::size_t longest = 24;
  if (folded.empty() || folded.size() > longest) return std::nullopt;
  const std::string_view letters = folded.size() == 2 && folded[1] == 'c' ? folded.substr(0, 1) : folded;
  for (const auto& [word, outcome] : kinds) {
    // Work orders are `complete` too, so the word needs the same warrant as an initial.
    if (word == "complete" && !with_letters) continue;
    if (with_letters && letters == word.substr(0, 1) && word != "complete") return outcome;
    if (!folded.starts_with(word)) continue;
    const std::string_view rest = folded.substr(std::min(folded.size(), folded.find_first_not_of(" -_.", word.size())));
    if (rest.empty() || (endings.contains(rest) &&
                         (outcome == Outcome::exact || outcome == Outcome::interval || rest.starts_with("cens"))))
      return outcome;
  }
  return std::nullopt;
}

std::optional<bool> flag_word(std::string_view folded) {
  static const WordSet set{"1|true|yes|y|так|да|істина|истина"};
  static const WordSet clear{"0|false|no|n|ні|нет|хибність|ложь"};
  if (set.contains(folded)) return true;
  if (clear.contains(folded)) return false;
  return std::nullopt;
}

std::optional<UnitState> meaning_of_flag(std::string_view folded_header, bool flag_is_digit) {
  static const WordSet negations{"not|no|non|без|не"};
  static const WordSet neutral{"state|status|стан|статус|состояние"};
  // Published data sets use `cens = 1` for a failure about as often as for a survivor.
  static const WordSet doubtful{
      "cens|left|interval|run out|success|susp|surviv|ценз|справн|працезд|работосп|працю|работа"};
  bool negated = false;
  bool in_doubt = false;
  std::set<UnitState> named;
  for (const std::string_view word : words_of(folded_header)) {
    const bool names_an_act = word == "цензурування" || word == "цензурирование";
    const std::optional<UnitState> state = word.size() > 1 && !names_an_act ? state_word(word) : std::nullopt;
    if (state) named.insert(*state);
    negated = negated || negations.contains(word);
    in_doubt = in_doubt || (!state && doubtful.occurs_in(word));
  }
  if (in_doubt || named.size() > 1) return std::nullopt;
  if (named.size() == 1)
    return named.contains(UnitState::failure) != negated ? UnitState::failure : UnitState::survivor;
  if (!negated && (flag_is_digit || neutral.contains(folded_header))) return UnitState::failure;
  return std::nullopt;
}

std::optional<UnitState> meaning_by_legend(std::string_view folded) {
  for (std::size_t at = folded.find('='); at != std::string_view::npos; at = folded.find('=', at + 1)) {
    const std::vector<std::string_view> before =
        words_of(folded.substr(at - std::min<std::size_t>(at, 3), std::min<std::size_t>(at, 3)));
    const std::string_view rest = folded.substr(at + 1, 40);
    const std::vector<std::string_view> after = words_of(rest.substr(0, rest.find_first_of(",;)\n")));
    if (before.empty() || after.empty() || (before.back() != "0" && before.back() != "1")) continue;
    const bool is_negated = after.size() > 1 && (after[0] == "not" || after[0] == "no");
    const std::optional<UnitState> state = state_word(after[is_negated ? 1 : 0]);
    if (state)
      return ((*state == UnitState::failure) != is_negated) == (before.back() == "1") ? UnitState::failure
                                                                                      : UnitState::survivor;
  }
  return std::nullopt;
}

bool is_open_end(std::string_view text) {
  if (!text.empty() && is_digit(text[0])) return false;
  static const WordSet endless{"inf|+inf|infinity|∞|present"};
  return is_placeholder(text) || endless.contains(fold(text)) || state_word(fold(text)) == UnitState::survivor;
}

bool is_placeholder(std::string_view text) {
  static const WordSet words{"-|--|*|#n/a|n/a|na|null|none|nan|н/д|немає|нет"};
  constexpr std::size_t longest = 12;
  return text.empty() ||
         (!is_digit(text[0]) && !is_digit(text.back()) && text.size() <= longest && words.contains(fold(text)));
}

TotalsLabel totals_label(std::string_view text) {
  static const std::bitset<4096> openings = [] {
    std::bitset<4096> hashes;
    for (const std::string_view list : {totals_words, statistics})
      for_each_word(list, [&hashes](auto word) { hashes.set(opening_hash(word)); });
    return hashes;
  }();
  // Markdown's bold.
  if (text.size() > 4 && text.starts_with("**") && text.ends_with("**")) text = text.substr(2, text.size() - 4);
  if (text.ends_with(" Total") || text.ends_with(" total"))
    return fold(text) == "grand total" ? TotalsLabel::whole : TotalsLabel::opening;
  if (!openings[opening_hash(text)]) return TotalsLabel::none;
  static const WordSet labels{totals_words};
  const std::string folded = fold(text);
  const std::string_view view = folded;
  if (labels.contains(view.substr(0, view.find_last_not_of(":. ") + 1))) return TotalsLabel::whole;
  static const WordSet statistic_labels{statistics};
  if (statistic_labels.contains(view.substr(0, view.find_last_not_of(":. ") + 1))) return TotalsLabel::statistic;
  return labels.contains(view.substr(0, view.find_first_of(" :,"))) ? TotalsLabel::opening : TotalsLabel::none;
}

}  // namespace rel::lang
