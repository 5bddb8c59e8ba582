//! The learners that an ensemble is made of.

use leptos::prelude::*;
use tablab_format::learner::{Learner, Member, MemberParam, Param};
use tablab_format::recipe::{Params, Task};
use tablab_forms::values;

use super::params::{ParamField, entry};
use crate::state::{Binding, field};
use crate::widgets::{Button, Disclosure, ForRange, Keyed, QuietButton, Select, When, labelled};

/// `outer` names the member that this ensemble is, if it is one.
#[component]
pub fn MemberFields(
    params: Binding<Params>,
    param: MemberParam,
    task: Signal<Task>,
    #[prop(optional)] outer: String,
) -> AnyView {
    let members = params.lens(
        move |params| param.members(params, task.get()),
        move |params, members| param.write(params, &members),
    );
    let has_several = move || members.with(Vec::len) > 1;
    let member_form = move |index: usize| {
        let member = members.item(index)?;
        let number = format!("{outer}{}", index + 1);
        let aria_label = format!("Remove member {number}");
        Some(view! {
            <MemberForm member task number>
                <When condition=has_several>
                    <QuietButton
                        label="Remove"
                        aria_label=aria_label.clone()
                        on_click=move || members.remove(index)
                    />
                </When>
            </MemberForm>
        })
    };
    let add = move || members.update(|members| members.push(Member::new(Learner::Tree)));
    view! {
        <div class="stack">
            <p class="help">{param.help}</p>
            <ForRange range=move || members.indices() children=member_form />
            <When condition=param.is_list>
                <div class="row">
                    <Button label="Add a member" on_click=add />
                </div>
            </When>
        </div>
    }
    .into_any()
}

/// Its children stand beside the choice of learner.
#[component]
fn MemberForm(
    member: Binding<Member>,
    task: Signal<Task>,
    number: String,
    children: Children,
) -> impl IntoView {
    let learner = member.lens(
        |member| member.learner,
        |member, learner| *member = Member::new(learner),
    );
    let learners = move || {
        let suits =
            |other: Learner| other.suits(task.get()) && !other.capabilities().chooses_members;
        let is_offered = |&other: &Learner| other == learner.get() || suits(other);
        let offered = Learner::ALL.into_iter().filter(is_offered);
        labelled(offered.map(|learner| (learner, learner.title())))
    };
    let params = field!(member.params);
    let param_field = move |param: &'static Param| {
        let value = entry(params, param.name.to_owned());
        view! { <ParamField value param parse=values::single_param /> }
    };
    let label = format!("Member {number}");
    let summary = format!("Parameters of member {number}");
    let outer = StoredValue::new(format!("{number}."));
    let fields = move |learner: Learner| {
        let members = learner.member_param().map(|param| {
            view! { <MemberFields params param task outer=outer.get_value() /> }
        });
        view! {
            <div class="fields params">
                {learner.params().iter().map(param_field).collect_view()}
            </div>
            {members}
        }
    };
    view! {
        <div class="fields">
            <Select label value=learner options=learners />
            {children()}
        </div>
        <Disclosure summary>
            <Keyed value=move || Some(learner.get()) children=fields />
        </Disclosure>
    }
}
