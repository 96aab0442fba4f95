//! Finds a graphics adapter that works. Bevy panics if there is none, or if its choice gives no device.

use std::sync::LazyLock;

use bevy::render::settings::WgpuSettings;
use bevy::tasks::block_on;
use bevy::utils::default;
use wgpu::{Backend, Backends, DeviceType};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WorkingAdapter {
    /// The graphics APIs among which Bevy will choose it.
    backends: Backends,
    pub is_hardware: bool,
}

/// How the best adapter of some graphics APIs did.
struct AdapterTrial {
    backend: Backend,
    is_hardware: bool,
    gave_a_device: bool,
}

impl WorkingAdapter {
    pub fn find() -> Option<Self> {
        static FOUND: LazyLock<Option<WorkingAdapter>> = LazyLock::new(|| {
            WorkingAdapter::among(WgpuSettings::default().backends?, try_the_best)
        });
        *FOUND
    }

    /// A machine may have a broken driver for one API, and a sound one for another.
    fn among(
        mut backends: Backends,
        try_the_best: impl Fn(Backends) -> Option<AdapterTrial>,
    ) -> Option<Self> {
        loop {
            let trial = try_the_best(backends)?;
            if trial.gave_a_device {
                return Some(Self { backends, is_hardware: trial.is_hardware });
            }
            backends.remove(trial.backend.into());
        }
    }

    pub fn settings(self) -> WgpuSettings {
        WgpuSettings { backends: Some(self.backends), ..default() }
    }
}

/// It asks as Bevy will.
fn try_the_best(backends: Backends) -> Option<AdapterTrial> {
    let settings = WgpuSettings::default();
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.backends = backends;
    descriptor.flags = settings.instance_flags;
    descriptor.backend_options.dx12.shader_compiler = settings.dx12_shader_compiler;
    let options =
        wgpu::RequestAdapterOptions { power_preference: settings.power_preference, ..default() };
    let adapter = block_on(wgpu::Instance::new(descriptor).request_adapter(&options)).ok()?;
    let device = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..default() };
    let info = adapter.get_info();
    Some(AdapterTrial {
        backend: info.backend,
        is_hardware: info.device_type != DeviceType::Cpu,
        gave_a_device: block_on(adapter.request_device(&device)).is_ok(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As under Wine, where a software adapter works, and DirectX claims a GPU that does not.
    fn with_broken_directx(backends: Backends) -> Option<AdapterTrial> {
        let mut by_preference = [Backend::Dx12, Backend::Vulkan].into_iter();
        let backend = by_preference.find(|&backend| backends.contains(backend.into()))?;
        let is_directx = backend == Backend::Dx12;
        Some(AdapterTrial { backend, is_hardware: is_directx, gave_a_device: !is_directx })
    }

    #[test]
    fn an_adapter_that_gives_no_device_is_passed_over() {
        let the_rest = Backends::all() - Backends::DX12;
        assert_eq!(
            WorkingAdapter::among(Backends::all(), with_broken_directx),
            Some(WorkingAdapter { backends: the_rest, is_hardware: false })
        );
        assert_eq!(WorkingAdapter::among(Backends::DX12, with_broken_directx), None);
    }
}
