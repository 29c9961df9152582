//! Paying as it goes: what unfolding may spend on each recursion, and on all of them.
//!
//! A recursion *rents* before it buys. Its account gets a share of the plain work done in it, and it is
//! analysed once that would pay for the analysis. A call that looks large gets an advance instead, since its
//! first steps may be the ones that cannot be made up for. Each try of the rules is then debited, and
//! the work that it saves is credited. Too much debt closes the gate for a time that makes the loss a small share.
//!
//! All of it is also paid from the one [`Purse`], which is what bounds the whole. The unit is the clock's.

use rrvm_compiler::recursion::Price;

use crate::machine::Purse;

/// What the first analysis of a recursion is allowed. Most need less.
const FIRST_BID: u64 = 110_000;
/// The most debt that tries may run up.
const MAX_DEBT: i64 = Purse::GRANT / 2;
/// How often the time for which a debt closes a gate is doubled.
const MAX_STRIKES: u32 = 3;
/// How many rules that gain nothing may follow one that does.
const MAX_SHORT_RUNS: u64 = 12;
/// More is never needed, and sums of such amounts do not overflow.
const MAX_AMOUNT: u64 = 1 << 40;

/// An amount that may be astronomical.
pub(super) fn amount(units: f64) -> u64 {
    (units as u64).min(MAX_AMOUNT)
}

pub(super) struct Account {
    balance: i64,
    /// The least budget with which an analysis is worth starting.
    bid: u64,
    /// The clock at the last debit.
    debited_at: u64,
    /// How often in a row debt has closed the gate.
    strikes: u32,
}

impl Default for Account {
    fn default() -> Account {
        Account { balance: 0, bid: FIRST_BID, debited_at: 0, strikes: 0 }
    }
}

impl Account {
    /// For plain work that a poll has found in the recursion.
    pub fn earn(&mut self, work: u64) {
        self.balance += (work / Purse::SHARE) as i64;
    }

    pub fn bid(&self) -> u64 {
        self.bid
    }

    pub fn covers_bid(&self) -> bool {
        self.balance >= self.bid as i64
    }

    /// An analysis has run out of a budget of this size.
    pub fn raise_bid(&mut self, budget: u64) {
        self.bid = self.bid.max(2 * budget);
    }
}

/// The purse, with the rules for drawing on it. Each method takes the clock.
#[derive(Default)]
pub(super) struct Ledger {
    purse: Purse,
    saved: u64,
    /// What the rules of the call at hand have earned for [short runs](Ledger::take_short_run).
    streak: u64,
}

impl Ledger {
    pub fn spent(&self) -> u64 {
        self.purse.spent()
    }

    pub fn saved(&self) -> u64 {
        self.saved
    }

    pub fn balance(&self, now: u64) -> i64 {
        self.purse.balance(now / Purse::SHARE)
    }

    /// What may be advanced for a call that might do `promise` of work. The smaller that is, the more of the
    /// grant is kept back, so that many middling calls cannot leave a huge one without.
    pub fn spare(&self, promise: u64, now: u64) -> u64 {
        let smallness = i64::from(32 - promise.clamp(1 << 20, 1 << 32).ilog2());
        (self.balance(now) - Purse::GRANT * smallness / 18).max(0) as u64
    }

    /// The budget for an analysis, if it comes up to the bid.
    pub fn offer(&self, account: &Account, promise: u64, now: u64) -> Option<u64> {
        let own = account.balance.min(self.balance(now)).max(0) as u64;
        // An advance that turns out too small is lost, so it leaves something for the next.
        let spare = self.spare(promise, now);
        let budget = own.max((promise / Purse::SHARE).min((spare / 2).max(spare.min(account.bid))));
        (budget >= account.bid).then_some(budget)
    }

    /// For what belongs to no one recursion.
    pub fn pay(&mut self, cost: u64) {
        self.purse.pay(cost);
    }

    /// The same, with what it has saved. Gives the balance.
    pub fn settle(&mut self, cost: u64, saving: u64, now: u64) -> i64 {
        self.purse.pay(cost);
        self.purse.save(saving.min(MAX_AMOUNT), now / Purse::SHARE);
        self.saved = self.saved.saturating_add(saving);
        self.balance(now)
    }

    /// What the account lacks was an advance, and is no debt of its tries.
    pub fn pay_for_analysis(&mut self, account: &mut Account, cost: u64) {
        self.purse.pay(cost);
        account.balance -= account.balance.clamp(0, cost as i64);
    }

    pub fn debit(&mut self, account: &mut Account, cost: u64, now: u64) {
        self.purse.pay(cost);
        account.balance -= cost as i64;
        account.debited_at = now;
    }

    pub fn credit(&mut self, account: &mut Account, saving: u64, now: u64) {
        self.purse.save(saving, now / Purse::SHARE);
        self.saved = self.saved.saturating_add(saving);
        self.streak = (self.streak + saving / Purse::SHARE).min(MAX_SHORT_RUNS * Price::TRY);
        account.balance = (account.balance + saving as i64).min(MAX_AMOUNT as i64);
        if account.balance > 0 {
            account.strikes = 0;
        }
    }

    /// For a rule that has given up on the `steps` that it was credited with. They may have been run in vain too.
    pub fn take_back(&mut self, account: &mut Account, steps: u64, now: u64) {
        account.balance = (account.balance - steps as i64).max(account.balance.min(0));
        self.purse.forfeit(steps, now / Purse::SHARE);
        self.saved = self.saved.saturating_sub(steps);
        self.debit(account, Price::TRY + steps.min(MAX_DEBT as u64), now);
    }

    /// How much more a try may lose.
    pub fn leeway(&self, account: &Account, now: u64) -> i64 {
        account.balance + self.balance(now).clamp(0, MAX_DEBT)
    }

    /// Lets the rules be tried, or else writes off the debt and tells until when they may not.
    pub fn admit_try(&mut self, account: &mut Account, now: u64) -> Result<(), u64> {
        self.streak = 0;
        if self.leeway(account, now) >= 0 {
            return Ok(());
        }
        let debt = std::mem::take(&mut account.balance).unsigned_abs();
        let until = account.debited_at + ((debt * Purse::SHARE) << account.strikes);
        account.strikes = (account.strikes + 1).min(MAX_STRIKES);
        if now >= until && self.balance(now) > 0 { Ok(()) } else { Err(until) }
    }

    /// Lets the try at hand begin with short runs, since a long one may follow.
    pub fn advance_short_runs(&mut self) {
        self.streak = MAX_SHORT_RUNS * Price::TRY;
    }

    /// Whether a rule that gains nothing may be applied, as a bridge to one that does.
    pub fn take_short_run(&mut self) -> bool {
        self.streak.checked_sub(Price::TRY).map(|rest| self.streak = rest).is_some()
    }
}
