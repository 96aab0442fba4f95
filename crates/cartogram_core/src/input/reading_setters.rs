//! Builds a [`Reading`] in one expression.

use super::{
    Cells, Combine, DateOrder, Decimal, Every, FAR, Gaps, Negatives, Projection, Reading, Selector,
    Side, Source, WITH_DATA,
};

setters!(Reading {
    with_key(key: impl Into<String>) = Some(key.into());
    with_map_key(map_key: impl Into<String>) = Some(map_key.into());
    with_value(value: impl Into<String>) = Some(value.into());
    with_time_column(time_column: impl Into<String>) = Some(time_column.into());
    with_from(from: impl Into<String>) = Some(from.into());
    with_to(to: impl Into<String>) = Some(to.into());
    with_planar(planar: bool) = planar;
    with_y_down(y_down: bool) = y_down;
    with_even_steps(even_steps: bool) = even_steps;
    with_changes(changes: bool) = changes;
    with_every(every: Every) = Some(every);
    with_smooth(smooth: usize) = smooth;
    with_gaps(gaps: Gaps) = gaps;
    with_negatives(negatives: Negatives) = negatives;
    with_combine(combine: Combine) = Some(combine);
    with_decimal(decimal: Decimal) = Some(decimal);
    with_dates(dates: DateOrder) = Some(dates);
    with_sheet(sheet: impl Into<String>) = Some(sheet.into());
    with_encoding(encoding: impl Into<String>) = Some(encoding.into());
    with_map_layer(map_layer: impl Into<String>) = Some(map_layer.into());
    with_valid_from(valid_from: impl Into<String>) = Some(valid_from.into());
    with_valid_to(valid_to: impl Into<String>) = Some(valid_to.into());
    with_no_former_states(no_former_states: bool) = no_former_states;
    with_density(density: impl IntoIterator<Item: Into<Source>>) = density.into_iter().map(Into::into).collect();
    with_density_value(density_value: impl Into<String>) = Some(density_value.into());
    with_density_scale(density_scale: f64) = Some(density_scale);
    with_cells(cells: Cells) = Some(cells);
    with_projection(projection: Projection) = Some(projection);
});

impl Reading {
    /// Adds to [`aliases`](Self::aliases) that a key of the table stands for a region.
    #[must_use]
    pub fn with_alias(mut self, key: impl Into<String>, region: impl Into<String>) -> Self {
        self.aliases.push((key.into(), region.into()));
        self
    }

    /// Adds to [`filters`](Self::filters) that the rows with this text in a column are read.
    #[must_use]
    pub fn with_rows(mut self, column: impl Into<String>, text: impl Into<String>) -> Self {
        self.filters.push((column.into(), text.into()));
        self
    }

    /// Adds to [`filters`](Self::filters) that the rows with this text in a column are not.
    #[must_use]
    pub fn without_rows(self, column: impl Into<String>, text: impl Into<String>) -> Self {
        self.with_rows(column.into() + "!", text)
    }

    /// Adds some regions to the [`only`](Self::only) ones that are kept.
    #[must_use]
    pub fn with_only(mut self, regions: impl Into<Selector>) -> Self {
        self.only.push(regions.into().into_text());
        self
    }

    /// Keeps [`only`](Self::only) the regions that the table has rows for.
    #[must_use]
    pub fn with_only_data(mut self) -> Self {
        self.only.push(WITH_DATA.to_owned());
        self
    }

    /// Adds some regions to [`exclude`](Self::exclude).
    #[must_use]
    pub fn without(mut self, regions: impl Into<Selector>) -> Self {
        self.exclude.push(regions.into().into_text());
        self
    }

    /// Adds some regions to the [`insets`](Self::insets).
    #[must_use]
    pub fn with_inset(mut self, regions: impl Into<Selector>, side: Side) -> Self {
        self.insets.push((regions.into().into_text(), side));
        self
    }

    /// Adds every part that lies far from the rest to the [`insets`](Self::insets).
    #[must_use]
    pub fn with_far_insets(mut self, side: Side) -> Self {
        self.insets.push((FAR.to_owned(), side));
        self
    }
}
