//! What an optimiser may spend.
//!
//! Each has one purse, into which a share of all the work on the [clock](super::clock) flows. It spends
//! nothing that it does not pay from there, and starts nothing while the purse is empty. So whatever the
//! program, it costs no more than its grant, its share, what it has saved, and one last payment.

/// In units of the clock.
#[derive(Debug)]
pub struct Purse {
    /// The grant and the savings, less all payments. The share is added when the balance is read.
    base: i64,
    spent: u64,
}

impl Purse {
    /// An optimiser gets one unit for this many of plain work.
    pub const SHARE: u64 = 8;
    /// What it has at the start, so that a first deep call need not wait. That is about 3 ms.
    pub const GRANT: i64 = 1_500_000;
    /// Savings fill a purse only this far. What one deep call has saved is no reason to be lavish for good.
    const MOST_FROM_SAVINGS: i64 = 16 * Self::GRANT;

    /// `income` is all that has flowed in so far.
    pub fn balance(&self, income: u64) -> i64 {
        self.base + income as i64
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn pay(&mut self, cost: u64) {
        self.base -= cost as i64;
        self.spent += cost;
    }

    /// Takes in work that plain execution would have done.
    pub fn save(&mut self, saving: u64, income: u64) {
        self.base += (Self::MOST_FROM_SAVINGS - self.balance(income)).clamp(0, saving as i64);
    }

    /// Gives back a saving that has turned out to be none, as far as it is still there.
    pub fn forfeit(&mut self, saving: u64, income: u64) {
        self.base -= (self.balance(income) - Self::GRANT).clamp(0, saving as i64);
    }
}

impl Default for Purse {
    fn default() -> Purse {
        Purse { base: Purse::GRANT, spent: 0 }
    }
}
