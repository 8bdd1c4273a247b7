#include "lang/library/production/production.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/production/group.hpp"

namespace rel::lang {
namespace {

const MemberTable group_members{"a group of machines"};

class GroupModel final : public Producer {
public:
  explicit GroupModel(const Call& call)
      : group_{{}, positive(call.number("labour"), "labour"), positive(call.number("yearly_hours"), "yearly_hours")} {
    const std::vector<double> counts = call.numbers("machines");
    const std::vector<double> paces = call.has("pace") ? call.numbers("pace") : std::vector<double>{1};
    const std::vector<Value> downtimes = call.flattened("yearly_downtime");
    for (const auto& [field, size] :
         {std::pair("pace", paces.size()), std::pair("yearly_downtime", downtimes.size())}) {
      if (size != counts.size() && size != 1)
        call.reject(field,
                    fmt::format("`{}` has {} values for {} of machine", field, size,
                                counted(static_cast<double>(counts.size()), "type")),
                    "give one for each type, or one for all");
    }
    for (std::size_t type = 0; type < counts.size(); ++type) {
      const Law law = exact_law(
          call.model_in<LifeModel>(downtimes[type % downtimes.size()], "yearly_downtime", "a normal law")->life());
      if (!law || (law->form().family != Family::normal && law->form().family != Family::fixed)) {
        call.reject("yearly_downtime", "`yearly_downtime` must be a normal law with known parameters",
                    "write `normal(mean, sd)` or `pooled(values, weights)`");
      }
      if (non_negative(law->mean(), "yearly_downtime") >= group_.yearly_hours)
        call.reject("yearly_downtime", "the mean downtime is not less than `yearly_hours`");
      group_.types.push_back(
          {whole(counts[type], "machines"), positive(paces[type % paces.size()], "pace"), law->mean(), law->sd()});
      machines_ += group_.types.back().count;
    }
    if (machines_ == 0) call.reject("machines", "a group needs at least one machine");
  }

  const MemberTable& members() const override { return group_members; }

  TaskChance task(const Scenario& /*scenario*/, double volume, double deadline, bool /*by_standard*/) const override {
    return {rel::task_probability(group_, volume, deadline)};
  }

  void explain(const Context& context, bool /*by_standard*/, std::optional<double> /*deadline*/) const override {
    context.note(
        name.empty() ? "group" : name,
        "The machines' downtime is taken as normal, after GOST 27.204-83. A deadline is one machine's working time.");
  }

private:
  Chance share_running(const Scenario& /*scenario*/, std::optional<double> /*t*/, bool /*by_standard*/) const override {
    return group_availability(group_);
  }
  double pace(const Scenario& /*scenario*/, std::optional<double> /*t*/, bool /*by_standard*/) const override {
    return group_throughput(group_);
  }
  std::string title() const override { return "a group of " + counted(machines_, "machine"); }

  MachineGroup group_;
  double machines_ = 0;
};

}  // namespace

void add_groups(Registry& registry) {
  registry.add_kind({"group",
                     "Interchangeable machines that share an order, with their yearly downtime known from records.",
                     {{"machines", Type::plains, "how many there are of each type", required},
                      {"pace", Type::plains, "each type's output against the norm; 1 by default"},
                      {"labour", Type::time, "the machine time that a unit of volume takes at the norm", required},
                      {"yearly_hours", Type::time, "one machine's working time in a year", required},
                      {"yearly_downtime", Type::model, "a normal law for one machine, or one for each type", required}},
                     "group turning { machines = [5, 3], pace = [1, 1.24], labour = 29.7 h, yearly_hours = 2436 h, "
                     "yearly_downtime = normal(60 h, 34 h) }\n"
                     "report { on_time = task_probability(turning, volume = 170, deadline = 609 h) }",
                     [](const Call& call) { return Value{call.make<GroupModel>(call)}; },
                     &group_members});
}

}  // namespace rel::lang
