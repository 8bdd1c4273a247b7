#include "lang/input/tables/degrees.hpp"

#include "lang/input/tables/vocabulary.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {

std::optional<Degrees> stated_degrees(std::string_view header) {
  static const WordSet celsius{"c|°c|ºc|℃|degc|celsius|centigrade|°с|с"};
  static const WordSet kelvin{"k|°k|degk|kelvin|kelvins|к"};
  static const WordSet fahrenheit{"f|°f|ºf|℉|degf|fahrenheit"};
  // `TempF` has two words.
  std::string spaced;
  for (const char letter : header) {
    if (letter >= 'A' && letter <= 'Z' && !spaced.empty() && spaced.back() >= 'a' && spaced.back() <= 'z')
      spaced += ' ';
    spaced += letter;
  }
  const std::string folded = fold(spaced);
  if (folded.find("℉") != std::string::npos) return Degrees::fahrenheit;
  std::optional<Degrees> stated;
  for (const std::string_view word : words_of(folded)) {
    if (celsius.contains(word)) stated = Degrees::celsius;
    if (kelvin.contains(word)) stated = Degrees::kelvin;
    if (fahrenheit.contains(word)) stated = Degrees::fahrenheit;
  }
  return stated;
}

bool names_temperature(std::string_view header) {
  static const WordSet signs{"temp|heat|deg|°|º|℉|kelvin|fahrenheit|темп"};
  return signs.occurs_in(fold(header));
}

}  // namespace rel::lang
