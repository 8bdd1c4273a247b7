#pragma once

#include "lang/input/xml_tree.hpp"

namespace rel::lang::open_psa {

/// Warns of each attribute that the format does not give to this element, such as a misspelt `unit`.
void warn_of_stray_attributes(const XmlTree& xml, const XmlElement& element);

}  // namespace rel::lang::open_psa
