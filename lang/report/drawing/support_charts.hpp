#pragma once

#include "lang/report/picture.hpp"
#include "runtime/support/kit.hpp"
#include "runtime/support/queue.hpp"
#include "runtime/support/stock.hpp"

namespace rel::lang {

/// The chance that each size of stock suffices.
Chart stock_chart(const Stock& stock);
/// The best kits against their cost, with the one that was chosen.
Chart kit_chart(const std::vector<KitPart>& parts, const Kit& chosen);
/// The long-run chance of each number of requests.
Chart queue_chart(const Queue& queue);

}  // namespace rel::lang
