#pragma once

#include "runtime/structure/items/item_type.hpp"

namespace rel {

/// It has a chance of having failed, whatever the time.
class FixedItem final : public ItemType {
public:
  explicit FixedItem(Chance failure) : failure_(failure) {}
  explicit FixedItem(Uncertain<Chance> failure) : failure_(std::move(failure)) {}

  std::string_view peculiarity() const override { return "has a fixed reliability, and no failure rate"; }
  Sources sources(bool /*counts_stops*/) const override { return failure_.sources(); }
  bool is_repaired() const override { return false; }
  bool has_planned_stops() const override { return false; }
  const Uncertain<Chance>* fixed_failure() const override { return &failure_; }
  std::optional<ItemCycle> long_run(const Scenario& scenario, std::string_view /*name*/) const override {
    return ItemCycle{failure_.under(scenario)};
  }
  std::optional<ItemEvents> events(const Scenario& scenario, bool /*counts_stops*/) const override {
    return ItemEvents{.failure = failure_.under(scenario).yes};
  }

private:
  Uncertain<Chance> failure_;
};

/// It runs until it fails.
class PlainItem final : public ItemType {
public:
  explicit PlainItem(Life life, Life repair = {}) : laws_{std::move(life), std::move(repair)} {}

  std::string_view peculiarity() const override { return "has no `repair` law"; }
  Sources sources(bool counts_stops) const override;
  bool is_repaired() const override { return static_cast<bool>(laws_.repair); }
  bool has_planned_stops() const override { return false; }
  Law first_failure(const Scenario& scenario) const override { return laws_.life.under(scenario); }
  std::optional<ItemCycle> long_run(const Scenario& scenario, std::string_view name) const override;
  Law downtime(const Scenario& scenario) const override { return laws_.repair.under(scenario); }
  const ItemLaws* plain_laws() const override { return &laws_; }
  std::optional<ItemEvents> events(const Scenario& scenario, bool counts_stops) const override;

private:
  ItemLaws laws_;
};

/// It is made new whenever it reaches an age without failing. Without a law of `renewal`, that takes no time.
class RenewedItem final : public ItemType {
public:
  RenewedItem(ItemLaws laws, double renew_at, Life renewal)
      : laws_(std::move(laws)), renew_at_(renew_at), renewal_(std::move(renewal)) {}

  /// Those that it would follow if it were never renewed.
  const ItemLaws& laws() const { return laws_; }
  double renew_at() const { return renew_at_; }

  std::string_view peculiarity() const override { return "is renewed at a set age (`renew_at`)"; }
  Sources sources(bool counts_stops) const override;
  bool is_repaired() const override { return static_cast<bool>(laws_.repair); }
  bool has_planned_stops() const override { return static_cast<bool>(renewal_); }
  Law first_failure(const Scenario& scenario) const override;
  std::optional<ItemCycle> long_run(const Scenario& scenario, std::string_view name) const override;
  Law downtime(const Scenario& scenario) const override;
  /// Renewing an exponential life in no time changes nothing.
  const ItemLaws* markov_laws(bool counts_stops) const override { return counts_stops && renewal_ ? nullptr : &laws_; }
  std::optional<ItemEvents> events(const Scenario& scenario, bool counts_stops) const override;

private:
  ItemLaws laws_;
  double renew_at_;
  Life renewal_;
};

}  // namespace rel
