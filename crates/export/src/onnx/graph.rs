//! An ONNX graph under construction. The field numbers are those of `onnx.proto`.

use std::cell::RefCell;

use super::wire::Message;

const IR_VERSION: i64 = 10;
const ML_DOMAIN: &str = "ai.onnx.ml";
const OPSETS: [(&str, i64); 2] = [("", 21), (ML_DOMAIN, 5)];
/// ONNX Runtime's own operators. It is imported only by a graph that calls one.
const RUNTIME_OPSET: (&str, i64) = ("com.microsoft", 1);

#[derive(Clone, Copy)]
pub enum ElementType {
    Float = 1,
    Byte = 2,
    Integer = 7,
    Text = 8,
    Double = 11,
}

pub enum Attribute<'a> {
    Integer(i64),
    Text(&'a str),
    Integers(&'a [i64]),
    Tensor(Message),
}

impl Attribute<'_> {
    fn named(self, name: &str) -> Message {
        let message = Message::default().bytes(1, name);
        match self {
            Self::Integer(value) => message.integer(3, value).integer(20, 2),
            Self::Text(text) => message.bytes(4, text).integer(20, 3),
            Self::Tensor(tensor) => message.bytes(5, tensor).integer(20, 4),
            Self::Integers(values) => message.integers(8, values).integer(20, 7),
        }
    }

    fn tensor(element: ElementType, shape: &[usize]) -> Message {
        shape
            .iter()
            .fold(Message::default(), |tensor, &size| {
                tensor.integer(1, size as i64)
            })
            .integer(2, element as i64)
    }

    pub fn doubles(shape: &[usize], values: &[f64]) -> Self {
        let raw: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        Self::Tensor(Self::tensor(ElementType::Double, shape).bytes(9, raw))
    }

    pub fn longs(values: &[i64]) -> Self {
        Self::Tensor(Self::tensor(ElementType::Integer, &[values.len()]).integers(7, values))
    }

    pub fn bytes(values: &[u8]) -> Self {
        Self::Tensor(Self::tensor(ElementType::Byte, &[values.len()]).bytes(9, values))
    }

    pub fn texts(values: &[impl AsRef<str>]) -> Self {
        Self::Tensor(
            Self::tensor(ElementType::Text, &[values.len()])
                .each(6, values.iter().map(AsRef::as_ref)),
        )
    }
}

enum GraphNode {
    /// The second output of the call that has this id.
    SecondOutput(usize),
    Input {
        name: String,
        declaration: Message,
    },
    Call {
        op: &'static str,
        args: Vec<usize>,
        attributes: Vec<Message>,
    },
}

/// A matrix with a row for each row that is scored, as an input or an output.
pub struct ValueInfo {
    pub name: String,
    pub element: ElementType,
    pub width: usize,
}

impl ValueInfo {
    fn declaration(&self) -> Message {
        let new = Message::default;
        let shape = new()
            .bytes(1, new().bytes(2, "N"))
            .bytes(1, new().integer(1, self.width as i64));
        new().bytes(1, &self.name).bytes(
            2,
            new().bytes(1, new().integer(1, self.element as i64).bytes(2, shape)),
        )
    }
}

/// The output of one node. Its operations are in `ops`.
#[derive(Clone, Copy)]
pub struct Tensor<'g> {
    pub graph: &'g Graph,
    pub id: usize,
}

#[derive(Default)]
pub struct Graph(RefCell<Vec<GraphNode>>);

impl Graph {
    fn add(&self, graph_node: GraphNode) -> Tensor<'_> {
        let mut nodes = self.0.borrow_mut();
        nodes.push(graph_node);
        Tensor {
            graph: self,
            id: nodes.len() - 1,
        }
    }

    /// All inputs are added before any call.
    pub fn input(&self, value_info: ValueInfo) -> Tensor<'_> {
        self.add(GraphNode::Input {
            declaration: value_info.declaration(),
            name: value_info.name,
        })
    }

    pub fn call(
        &self,
        op: &'static str,
        args: &[Tensor],
        attributes: Vec<(&str, Attribute)>,
    ) -> Tensor<'_> {
        let attributes = attributes
            .into_iter()
            .map(|(name, value)| value.named(name))
            .collect();
        self.add(GraphNode::Call {
            op,
            args: args.iter().map(|arg| arg.id).collect(),
            attributes,
        })
    }

    /// A call that has two outputs.
    pub fn call_for_two(
        &self,
        op: &'static str,
        args: &[Tensor],
        attributes: Vec<(&str, Attribute)>,
    ) -> [Tensor<'_>; 2] {
        let first = self.call(op, args, attributes);
        [first, self.add(GraphNode::SecondOutput(first.id))]
    }

    pub fn constant(&self, value: Attribute) -> Tensor<'_> {
        self.call("Constant", &[], vec![("value", value)])
    }

    pub fn number(&self, value: f64) -> Tensor<'_> {
        self.constant(Attribute::doubles(&[], &[value]))
    }

    pub fn text(&self, value: &str) -> Tensor<'_> {
        self.constant(Attribute::texts(&[value]))
    }

    /// The model's file. An output whose name an input has gets underscores after it.
    pub fn finish(
        &self,
        name: &str,
        outputs: Vec<(ValueInfo, Tensor)>,
        metadata: &[(&str, String)],
    ) -> Vec<u8> {
        let outputs: Vec<_> = outputs
            .into_iter()
            .map(|(value_info, tensor)| {
                (value_info, self.call("Identity", &[tensor], Vec::new()).id)
            })
            .collect();
        let nodes = self.0.borrow();
        let mut graph = Message::default().bytes(2, name);
        let is_taken = |wanted: &String| {
            nodes
                .iter()
                .map_while(GraphNode::input_name)
                .any(|input| input == wanted)
        };
        let free = |mut wanted: String| {
            while is_taken(&wanted) {
                wanted.push('_');
            }
            wanted
        };
        let name_of = |(id, graph_node): (usize, &GraphNode)| {
            graph_node
                .input_name()
                .cloned()
                .unwrap_or_else(|| free(format!("t{id}")))
        };
        let mut names: Vec<String> = nodes.iter().enumerate().map(name_of).collect();
        let mut needed = vec![false; nodes.len()];
        for (value_info, id) in outputs {
            names[id] = free(value_info.name.clone());
            needed[id] = true;
            graph = graph.bytes(
                12,
                ValueInfo {
                    name: names[id].clone(),
                    ..value_info
                }
                .declaration(),
            );
        }
        for (id, graph_node) in nodes.iter().enumerate().rev() {
            match graph_node {
                _ if !needed[id] => {}
                GraphNode::Call { args, .. } => args.iter().for_each(|&arg| needed[arg] = true),
                GraphNode::SecondOutput(call) => needed[*call] = true,
                GraphNode::Input { .. } => {}
            }
        }
        let second_output = |call: usize| {
            let is_own =
                |node: &GraphNode| matches!(node, GraphNode::SecondOutput(of) if *of == call);
            nodes[call..]
                .iter()
                .take(2)
                .position(is_own)
                .map(|offset| &names[call + offset])
        };
        let mut opsets = OPSETS.to_vec();
        for (id, graph_node) in nodes.iter().enumerate() {
            match graph_node {
                GraphNode::Input { declaration, .. } => graph = graph.bytes(11, declaration),
                GraphNode::Call {
                    op,
                    args,
                    attributes,
                } if needed[id] => {
                    let domain = match *op {
                        "TreeEnsemble" | "LabelEncoder" => ML_DOMAIN,
                        "Tokenizer" => RUNTIME_OPSET.0,
                        _ => "",
                    };
                    if domain == RUNTIME_OPSET.0 && !opsets.contains(&RUNTIME_OPSET) {
                        opsets.push(RUNTIME_OPSET);
                    }
                    let node = Message::default()
                        .each(1, args.iter().map(|&arg| &names[arg]))
                        .bytes(2, &names[id])
                        .each(2, second_output(id));
                    graph = graph.bytes(1, node.bytes(4, op).each(5, attributes).bytes(7, domain));
                }
                GraphNode::Call { .. } | GraphNode::SecondOutput(_) => {}
            }
        }
        let opsets = opsets
            .into_iter()
            .map(|(domain, version)| Message::default().bytes(1, domain).integer(2, version));
        let metadata = metadata
            .iter()
            .map(|(key, value)| Message::default().bytes(1, key).bytes(2, value));
        let model = Message::default()
            .integer(1, IR_VERSION)
            .bytes(2, "Tablab")
            .bytes(3, env!("CARGO_PKG_VERSION"));
        model
            .bytes(7, graph)
            .each(8, opsets)
            .each(14, metadata)
            .into_bytes()
    }
}

impl GraphNode {
    fn input_name(&self) -> Option<&String> {
        match self {
            Self::Input { name, .. } => Some(name),
            Self::Call { .. } | Self::SecondOutput(_) => None,
        }
    }
}
