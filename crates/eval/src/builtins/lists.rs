//! Lists and text.

use super::{Builtin, Call};
use crate::value::{Coordinates, List};
use crate::{Error, Result, Value};
use quadra_syntax::ast::BinaryOp;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "len(list)",
        doc: "The number of items in a list, or of characters in a string.",
        example: "check len([4, 5, 6]) == 3",
        run: |call| match call.value("list") {
            Value::Text(text) => Ok((text.chars().count() as f64).into()),
            _ => Ok((call.get::<List>("list")?.len() as f64).into()),
        },
    },
    Builtin {
        signature: "range(a, b?, step = 1)",
        doc: "The numbers from `a` up to, but without, `b`. With one argument, from 0 up to that.",
        example: "check range(3) == [0, 1, 2] and range(10, 0, step = -5) == [10, 5]",
        run: range,
    },
    Builtin {
        signature: "concat(...lists)",
        doc: "The items of several lists, in one list.",
        example: "check concat([1], [2, 3]) == [1, 2, 3]",
        run: concat,
    },
    Builtin {
        signature: "reverse(list)",
        doc: "The items of a list, last first.",
        example: "check reverse([1, 2, 3]) == [3, 2, 1]",
        run: |call| {
            let list: List = call.get("list")?;
            call.spend(2 * list.len())?;
            List::try_from_iter((0..list.len()).rev().filter_map(|index| list.item(index)).map(Ok)).map(Value::List)
        },
    },
    Builtin {
        signature: "sort(numbers)",
        doc: "A list of numbers, least first.",
        example: "check sort([3, 1, 2]) == [1, 2, 3]",
        run: |call| {
            let mut numbers: Coordinates = call.get("numbers")?;
            call.spend(4 * numbers.len())?;
            numbers.sort_by(f64::total_cmp);
            Ok(numbers[..].into())
        },
    },
    Builtin {
        signature: "sum(list)",
        doc: "The sum of a list of numbers, or of vectors. That of an empty list is 0.",
        example: "check sum([[1, 2], [3, 4]]) == [4, 6]",
        run: |call| {
            let list: List = call.get("list")?;
            if list.has_shapes() {
                return Err(call
                    .mismatch("list", "a list of numbers or vectors")
                    .help("to unite solids, write `union(list)`"));
            }
            call.spend(list.len())?;
            let mut items = list.iter().cloned();
            let first = items.next().unwrap_or(Value::Number(0.0));
            items.try_fold(first, |sum, item| call.ev.binary(BinaryOp::Add, sum, item, call.span))
        },
    },
    Builtin {
        signature: "all(list)",
        doc: "Whether no item of a list is `false` or `nil`.",
        example: "check all([x > 0 for x in [1, 2]])",
        run: |call| count_true(call).map(|(count, length)| (count == length).into()),
    },
    Builtin {
        signature: "any(list)",
        doc: "Whether some item of a list is neither `false` nor `nil`.",
        example: "check any([x > 1 for x in [1, 2]])",
        run: |call| count_true(call).map(|(count, _)| (count > 0).into()),
    },
    Builtin {
        signature: "str(...values)",
        doc: "Values as text, joined. Numbers are shown to ten significant digits.",
        example: "check str(\"M\", 3 + 5) == \"M8\"",
        run: |call| Value::text(joined(call)?),
    },
    Builtin {
        signature: "fail(...values)",
        doc: "An error whose message is these values, joined as by `str`. Unlike a false `check`, it gives no value to go on with, so a function can refuse its arguments.",
        example: "fn tube(outer, inner) = if inner < outer { cylinder(outer, 9) - cylinder(inner, 9) } else { fail(\"no wall is left\") }\npipe = tube(5, 4)",
        run: |call| Err(Error::new(joined(call)?)),
    },
];

fn joined(call: &mut Call) -> Result<String> {
    let mut text = String::new();
    for value in call.get::<List>("values")?.iter() {
        call.spend(8 * value.size())?;
        text += &value.plain_text();
    }
    Ok(text)
}

fn range(call: &mut Call) -> Result<Value> {
    let (a, step): (f64, f64) = (call.get("a")?, call.get("step")?);
    let (first, end) = call.optional("b")?.map_or((0.0, a), |b| (a, b));
    if step == 0.0 {
        return Err(call.error("step", "the `step` of a range cannot be 0"));
    }
    // An end that rounding has put a hair too far adds no item.
    let count = ((end - first) / step - 1e-9).ceil().max(0.0);
    List::check_length(count)?;
    call.spend(2 * count as usize)?;
    Ok(List::of_numbers((0..count as usize).map(|index| first + step * index as f64)).into())
}

fn concat(call: &mut Call) -> Result<Value> {
    let arguments: List = call.get("lists")?;
    let lists = arguments.iter().map(|list| {
        list.as_list()
            .ok_or_else(|| list.mismatch("`concat` needs lists").help("a single item goes in brackets: `[item]`"))
    });
    let lists: Vec<&List> = lists.collect::<Result<_>>()?;
    let length = lists.iter().map(|list| list.len()).sum();
    List::check_length(length as f64)?;
    call.spend(length)?;
    let mut items = Vec::with_capacity(length);
    items.extend(lists.iter().flat_map(|list| (0..list.len()).filter_map(|index| list.item(index))));
    List::new(items).map(Value::List)
}

fn count_true(call: &mut Call) -> Result<(usize, usize)> {
    let list: List = call.get("list")?;
    call.spend(list.len() / 4)?;
    Ok((list.iter().filter(|item| item.is_true()).count(), list.len()))
}
