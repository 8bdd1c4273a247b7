#pragma once

#include "lang/input/tables/records.hpp"
#include "lang/library/library.hpp"

namespace rel::lang {

// What `read`, `column` and `read_table` share.

const Choices<DecimalMark>& decimal_marks();
const Choices<DateOrder>& date_orders();

Parameter sheet_parameter();
Parameter decimal_parameter();
Parameter encoding_parameter();
Parameter dates_parameter();
Parameter header_parameter();

/// A state or a key may be written as a number, a date or a flag.
std::vector<std::string> words_in(const Call& call, std::string_view name);
TableOptions table_options(const Call& call);

/// Without its factor.
Unit resolved(const ColumnUnit& stated);

/// Tells the report what was read and guessed, passes the reader's warnings on, and gives the account with the file's
/// name.
std::string give_account(const Call& call, const std::string& file_name, std::string account,
                         const std::vector<std::string>& guesses, const std::vector<std::string>& warnings);

/// A file is read once, however often the same call is evaluated.
std::function<Value(const Call&)> once(Value (*read)(const Call&));

}  // namespace rel::lang
