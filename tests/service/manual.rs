//! Runs the examples of the README, the docs, the sample config and the OpenAPI document.

use std::fs;
use std::io::read_to_string;

use flate2::read::GzDecoder;
use reqwest::Method;
use serde_json::Value;

use crate::streets::town;
use crate::support::*;

/// The fenced blocks of a page, as language and text.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(project_file(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .map(|block| block.split_once('\n').unwrap())
        .map(|(language, text)| (language.to_owned(), text.to_owned()))
        .collect()
}

/// Does what a curl line does, so that the tests need no curl.
fn curl(service: &Service, words: &[String]) -> Reply {
    let mut method = Method::GET;
    let mut path = "";
    let mut headers = Vec::new();
    let mut body = "";
    let mut words = words
        .iter()
        .map(String::as_str)
        .take_while(|&word| word != "|");
    while let Some(word) = words.next() {
        match word {
            "-s" | "-sS" => {}
            "-X" => method = words.next().unwrap().parse().unwrap(),
            "-H" => headers.push(words.next().unwrap().split_once(": ").unwrap()),
            "-d" => (method, body) = (Method::POST, words.next().unwrap()),
            url => path = url.split_once(":8080").expect("a known option or a URL").1,
        }
    }
    let request = service.request(method, path).body(body.to_owned());
    Reply::to(headers.into_iter().fold(request, |request, (name, value)| {
        request.header(name, value)
    }))
}

/// Without what differs from run to run.
fn steady(json: &str) -> Value {
    let mut value: Value = serde_json::from_str(json).unwrap();
    for key in ["built_at", "build_time_s", "version", "period_cache"] {
        value
            .as_object_mut()
            .unwrap()
            .entry(key)
            .and_modify(|field| *field = Value::Null);
    }
    value
}

/// Runs each `curl` and `hailway recommend` line. A JSON block right after it is its answer, and
/// with no such block it must succeed. Returns how many answers were compared.
fn run_examples(service: &Service, page: &str) -> usize {
    let blocks = blocks(page);
    let mut compared = 0;
    for (place, (_, text)) in blocks.iter().enumerate() {
        let text = text.replace("\\\n", "").replace("\n ", " ");
        let mut last = None;
        for line in text.lines() {
            let words = shlex::split(line).unwrap_or_default();
            let outcome = if line.starts_with("curl ") {
                let reply = curl(service, &words[1..]);
                (reply.status < 300, reply.text)
            } else if line.starts_with("hailway recommend ") {
                let run = Run::of(hailway().args(&words[1..]).current_dir(project_file("")));
                (run.succeeded, run.stdout)
            } else {
                continue;
            };
            if let Some((succeeded, answer)) = last.replace(outcome) {
                assert!(succeeded, "{page}: {text}{answer}");
            }
        }
        match (last, blocks.get(place + 1)) {
            (Some((_, answer)), Some((language, shown))) if language == "json" => {
                assert!(
                    steady(&answer) == steady(shown),
                    "{page}: {text}now gives {answer}"
                );
                compared += 1;
            }
            (Some((succeeded, answer)), _) => assert!(succeeded, "{page}: {text}{answer}"),
            (None, _) => {}
        }
    }
    compared
}

#[test]
fn the_examples_give_the_answers_shown() {
    let service = Service::start(&[]);
    assert!(run_examples(&service, "README.md") >= 1);
    assert!(run_examples(&service, "docs/api.md") >= 5);
    assert!(run_examples(&town(&[]), "docs/streets.md") >= 1);

    let spec = service.get("/openapi.json").ok();
    for path in ["/recommend", "/recommend/fleet"] {
        let operation = &spec["paths"][path]["post"];
        let example = |part: &Value| part["content"]["application/json"]["example"].clone();
        let answer = service.post(path, &example(&operation["requestBody"])).ok();
        assert_eq!(answer, example(&operation["responses"]["200"]), "{answer}");
    }
}

#[test]
fn the_readme_leads_from_the_town_s_logs_to_a_driver_s_route() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(project_file("config"), folder.path("config")).unwrap();
    let blocks = blocks("README.md");
    let line = |start: &str| {
        let mut lines = blocks.iter().flat_map(|(_, text)| text.lines());
        lines.find(|line| line.starts_with(start)).expect(start)
    };
    let command = |name: &str| {
        let words = shlex::split(line(&format!("hailway {name} "))).unwrap();
        let mut command = hailway();
        command.args(&words[1..]).current_dir(folder.path(""));
        command
    };

    let logs = fs::File::open(project_file("config/town/traces.csv.gz")).unwrap();
    let logs = read_to_string(GzDecoder::new(logs)).unwrap();
    let (_, rows) = blocks
        .iter()
        .find(|(language, _)| language == "csv")
        .unwrap();
    assert!(
        rows.lines()
            .all(|row| logs.lines().any(|logged| logged == row))
    );

    Run::of(&mut command("mine")).output();
    let backtest = Run::of(&mut command("backtest"));
    assert_mentions(backtest.output(), &["Real drivers"]);
    assert!(!backtest.stderr.contains("warning"), "{}", backtest.stderr);
    let report = fs::read_to_string(folder.path("report.html")).unwrap();
    // Only the headline has a percentage before these words, and only if hailway saved distance.
    assert_mentions(&report, &["% less without a passenger than"]);

    let service = Service::spawn(&mut command("serve")).ready();
    let page = line("http://").split_once(":8080").unwrap().1;
    assert_mentions(&service.get(page).text, &["I have a fare"]);
    let request = page.replace("/drive?", "/recommend?directions=true&");
    let answer = service.get(&request).ok();
    assert_eq!(answer["directions"][0]["street"], "Quahog Street");
    assert!(number(&answer["pickup_probability"]) > 0.5, "{answer}");
}

#[test]
fn every_link_of_the_manual_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir(project_file("docs")).unwrap();
    let mut pages: Vec<_> = docs.map(|entry| entry.unwrap().path()).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.extend(["README.md", "config/README.md"].map(|page| project_file(page).into()));
    let anchor_of = |heading: &str| {
        let title = heading.trim_start_matches(['#', ' ']).to_lowercase();
        let is_kept = |letter: char| letter.is_alphanumeric() || " -_".contains(letter);
        title
            .replace(|letter| !is_kept(letter), "")
            .replace(' ', "-")
    };
    let mut anchors = 0;
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1);
        let links = links.map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            assert!(target.exists(), "{page:?}: {link}");
            if !anchor.is_empty() {
                let target = fs::read_to_string(target).unwrap();
                let mut headings = target.lines().filter(|line| line.starts_with('#'));
                assert!(
                    headings.any(|heading| anchor_of(heading) == anchor),
                    "{page:?}: {link}"
                );
                anchors += 1;
            }
        }
    }
    assert!(anchors > 20, "only {anchors} links to headings were found");
}

#[test]
fn the_spec_has_every_error_code_of_the_manual_and_no_dangling_reference() {
    let reply = Service::with_points(&Folder::new(), NORTH, &[]).get("/openapi.json");
    let schemas = &reply.ok()["components"]["schemas"];
    let prefix = "\"#/components/schemas/";
    assert!(reply.text.contains(prefix));
    for reference in reply.text.split(prefix).skip(1) {
        let name = reference.split('"').next().unwrap();
        assert!(schemas[name].is_object(), "{name}");
    }
    let page = fs::read_to_string(project_file("docs/api.md")).unwrap();
    for code in schemas["Code"]["enum"].as_array().unwrap() {
        assert_mentions(&page, &[&format!("`{}`", code.as_str().unwrap())]);
        assert!(code == "not_found" || reply.text.contains(&format!("\"code\":{code}")));
    }
}

#[test]
fn the_example_configs_are_valid() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(project_file("config/samples"), folder.path("samples")).unwrap();
    let check = |config: &str| run(&["check", "--config", &folder.write("hailway.toml", config)]);
    let mut examples = blocks("docs/configuration.md");
    examples.retain(|(language, _)| language == "toml");
    assert!(examples.len() >= 2);
    for (_, config) in examples {
        assert_mentions(check(&config).output(), &["ok: index_version"]);
    }

    let sample = fs::read_to_string(project_file("config/hailway.toml")).unwrap();
    assert_mentions(check(&sample).output(), &["100 points"]);
    let switched_on = sample.lines().map(|line| {
        let is_setting = line.contains(" = ") || line.contains("[[");
        let names_other_data = ["s.csv", ".pbf", ".geojson", "# osrm =", "# store ="]
            .iter()
            .any(|mark| line.contains(mark));
        line.strip_prefix("# ")
            .filter(|_| is_setting && !names_other_data)
            .unwrap_or(line)
    });
    let switched_on = switched_on.collect::<Vec<_>>().join("\n");
    assert_mentions(check(&switched_on).output(), &["afternoon: 10 points"]);
}

#[test]
fn every_flag_is_in_the_manual_and_in_the_sample_config() {
    let help = run(&["serve", "--help"]);
    let flags = help
        .output()
        .lines()
        .filter_map(|line| line.strip_prefix("      --"));
    let keys: Vec<_> = flags
        .map(|flag| flag.split(' ').next().unwrap().replace('-', "_"))
        .collect();
    assert!(keys.len() > 20);
    let [manual, sample] = ["docs/configuration.md", "config/hailway.toml"]
        .map(|page| fs::read_to_string(project_file(page)).unwrap());
    for key in keys.iter().filter(|&key| key != "config") {
        assert!(
            manual.contains(&format!("`{key}`")),
            "{key} is not in the manual"
        );
        let sets_key = |line: &str| {
            line.trim_start_matches("# ")
                .starts_with(&format!("{key} = "))
        };
        assert!(
            sample.lines().any(sets_key),
            "{key} is not in the sample config"
        );
    }
}
